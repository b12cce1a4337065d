# Transfers between accounts. Some are refused by an exception, which passes through a clean-up.

TRANSFERS = 400000

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

class Refusal(Exception):
    def __init__(self, shortfall):
        self.shortfall = shortfall

class Account:
    def __init__(self):
        self.balance = 500
        self.uses = 0

    def withdraw(self, amount):
        if amount > self.balance:
            raise Refusal(amount - self.balance)
        self.balance -= amount

def move(source, target, amount):
    source.withdraw(amount)
    target.balance += amount

def transfer(source, target, amount):
    try:
        move(source, target, amount)
    finally:
        source.uses += 1

def main():
    accounts = []
    for i in range(50):
        accounts.append(Account())
    refused = 0
    shortfall = 0
    for i in range(TRANSFERS):
        try:
            transfer(accounts[random(50)], accounts[random(50)], random(300))
        except Refusal as refusal:
            refused += 1
            shortfall += refusal.shortfall
    checksum = 0
    for account in accounts:
        checksum = (checksum * 31 + account.balance + account.uses) % 1000003
    print(f"{refused} {shortfall} {checksum}")

main()
