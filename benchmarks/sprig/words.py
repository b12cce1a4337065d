# Joins random words into lines, splits those, and counts the words and their pairs in dictionaries.

ROUNDS = 8

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

SYLLABLES = ["ka", "lo", "mi", "ten", "ur", "sha", "po", "ne", "dri", "os", "va", "qu"]

def random_word():
    word = ""
    for i in range(1 + random(3)):
        word += SYLLABLES[random(12)]
    return word

def random_line():
    words = []
    for i in range(12):
        words.append(random_word())
    return " ".join(words)

def tally(counts, key):
    counts[key] = counts.get(key, 0) + 1

def digest(counts):
    total = 0
    for key, count in counts.items():
        total += count * count * len(key) + ord(key[0])
    return total

def main():
    checksum = 0
    for turn in range(ROUNDS):
        singles = {}
        couples = {}
        for line in range(3000):
            previous = "start"
            for word in random_line().split(" "):
                tally(singles, word)
                tally(couples, f"{previous} {word}")
                previous = word
        checksum = (checksum * 31 + digest(singles) + digest(couples)) % 1000003
    print(checksum)

main()
