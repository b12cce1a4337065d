# A priority scheduler in the manner of Richards. Clients read blocks through a cache from two
# disks, which sleep after each read until the timer, the least urgent task, wakes them.

REPEATS = 60

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

# Task numbers, most urgent first. The clients come between the cache and the timer.
FIRST_DISK = 0
CACHE = 2
FIRST_CLIENT = 3
TIMER = 6

READ = 0
FILL = 1
REPLY = 2
BLOCK_SIZE = 4

class Packet:
    def __init__(self, client):
        self.next = None
        self.kind = REPLY
        self.client = client
        self.block = 0
        self.data = [0, 0, 0, 0]

def copy_block(source, target):
    for i in range(BLOCK_SIZE):
        target[i] = source[i]

class Task:
    def __init__(self, job):
        self.job = job
        self.first = None
        self.last = None
        self.asleep = False

    def is_ready(self):
        return not self.asleep and self.first

    def put(self, packet):
        packet.next = None
        if self.first:
            self.last.next = packet
        else:
            self.first = packet
        self.last = packet

    def take(self):
        packet = self.first
        self.first = packet.next
        return packet

# No task more urgent than `current` is ready.
class Scheduler:
    def __init__(self):
        self.tasks = []
        self.current = 0
        self.switches = 0

    def send(self, number, packet):
        self.tasks[number].put(packet)
        if number < self.current:
            self.current = number

    def wake(self, number):
        self.tasks[number].asleep = False
        if number < self.current:
            self.current = number

    def run(self):
        while self.current <= TIMER:
            task = self.tasks[self.current]
            if task.is_ready():
                self.switches += 1
                task.job.handle(self, task, task.take())
            else:
                self.current += 1

class Disk:
    def __init__(self):
        self.reads = 0

    def handle(self, system, task, packet):
        self.reads += 1
        for i in range(BLOCK_SIZE):
            packet.data[i] = packet.block * 7 + i
        packet.kind = FILL
        task.asleep = True
        system.send(CACHE, packet)

    def tally(self):
        return self.reads

class Cache:
    def __init__(self):
        self.blocks = [-1] * 16
        self.lines = []
        for line in range(16):
            self.lines.append([0, 0, 0, 0])
        self.hits = 0

    def handle(self, system, task, packet):
        line = packet.block % 16
        if packet.kind == FILL:
            self.blocks[line] = packet.block
            copy_block(packet.data, self.lines[line])
            self.reply(system, packet)
        elif self.blocks[line] == packet.block:
            self.hits += 1
            copy_block(self.lines[line], packet.data)
            self.reply(system, packet)
        else:
            system.send(FIRST_DISK + packet.block % 2, packet)

    def reply(self, system, packet):
        packet.kind = REPLY
        system.send(packet.client, packet)

    def tally(self):
        return self.hits

class Client:
    def __init__(self):
        self.checksum = 0

    def handle(self, system, task, packet):
        self.checksum = (self.checksum * 3 + packet.data[packet.block % BLOCK_SIZE]) % 65521
        packet.kind = READ
        packet.block = random(40)
        system.send(CACHE, packet)

    def tally(self):
        return self.checksum

class Timer:
    def __init__(self, ticks):
        self.ticks = ticks

    def handle(self, system, task, packet):
        self.ticks -= 1
        if self.ticks > 0:
            system.send(TIMER, packet)
        system.wake(FIRST_DISK + random(2))

    def tally(self):
        return self.ticks

def simulate(ticks):
    system = Scheduler()
    jobs = [Disk(), Disk(), Cache(), Client(), Client(), Client(), Timer(ticks)]
    for number in range(len(jobs)):
        system.tasks.append(Task(jobs[number]))
        if number >= FIRST_CLIENT:
            system.send(number, Packet(number))
    system.run()
    total = system.switches
    for job in jobs:
        total += job.tally()
    return total

def main():
    total = 0
    for repeat in range(REPEATS):
        total += simulate(10000)
    print(total)

main()
