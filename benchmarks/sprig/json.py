# Generates a JSON text, parses it into lists and dictionaries, changes those and writes them out.

REPEATS = 40

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

WORDS = ["bolt", "washer", "left hinge", "6\\\" nail", "spring", "back\\\\plate", "axle"]
KEYWORDS = ["true", "false", "null"]

def generate(depth):
    sizes = []
    for i in range(random(6)):
        sizes.append(str(random(2000) - 500))
    parts = []
    if depth > 0:
        for i in range(2 + random(3)):
            parts.append(generate(depth - 1))
    name = f"{WORDS[random(7)]} {random(100)}"
    head = f'"name": "{name}", "count": {random(1000)}, "spare": {KEYWORDS[random(3)]}'
    return f'''{{{head}, "sizes": [{", ".join(sizes)}], "parts": [{", ".join(parts)}]}}'''

SPACE = 32
QUOTE = 34
COMMA = 44
MINUS = 45
ZERO = 48
NINE = 57
COLON = 58
OPEN_BRACKET = 91
BACKSLASH = 92
CLOSE_BRACKET = 93
OPEN_BRACE = 123
CLOSE_BRACE = 125

class Parser:
    def __init__(self, text):
        self.text = text
        self.position = 0

    def peek(self):
        return ord(self.text[self.position])

    def accept(self, code):
        while self.peek() == SPACE:
            self.position += 1
        if self.peek() != code:
            return False
        self.position += 1
        return True

    def expect(self, code):
        if not self.accept(code):
            raise ValueError(f"syntax error at {self.position}")

    def keyword(self, word):
        end = self.position + len(word)
        if self.text[self.position:end] != word:
            return False
        self.position = end
        return True

    def value(self):
        if self.accept(QUOTE):
            return self.string()
        if self.accept(OPEN_BRACKET):
            return self.elements()
        if self.accept(OPEN_BRACE):
            return self.members()
        if self.accept(MINUS):
            return -self.number()
        if self.peek() <= NINE:
            return self.number()
        if self.keyword("true"):
            return True
        if self.keyword("false"):
            return False
        if self.keyword("null"):
            return None
        raise ValueError(f"syntax error at {self.position}")

    def number(self):
        value = 0
        while self.peek() >= ZERO and self.peek() <= NINE:
            value = value * 10 + self.peek() - ZERO
            self.position += 1
        return value

    def string(self):
        before = ""
        start = self.position
        while self.peek() != QUOTE:
            if self.peek() == BACKSLASH:
                before += self.text[start:self.position]
                self.position += 1
                start = self.position
            self.position += 1
        self.position += 1
        return before + self.text[start:self.position - 1]

    def elements(self):
        values = []
        if self.accept(CLOSE_BRACKET):
            return values
        while True:
            values.append(self.value())
            if not self.accept(COMMA):
                break
        self.expect(CLOSE_BRACKET)
        return values

    def members(self):
        values = {}
        if self.accept(CLOSE_BRACE):
            return values
        while True:
            self.expect(QUOTE)
            key = self.string()
            self.expect(COLON)
            values[key] = self.value()
            if not self.accept(COMMA):
                break
        self.expect(CLOSE_BRACE)
        return values

def restock(part, extra):
    part["count"] += extra
    for inner in part["parts"]:
        restock(inner, extra)

def write_string(out, text):
    out.append("\"")
    start = 0
    for i in range(len(text)):
        code = ord(text[i])
        if code == QUOTE or code == BACKSLASH:
            out.append(text[start:i])
            out.append("\\")
            start = i
    out.append(text[start:])
    out.append("\"")

def write(out, part):
    out.append("{\"name\":")
    write_string(out, part["name"])
    spare = "null" if part["spare"] is None else "true" if part["spare"] else "false"
    out.append(f''',"count":{part["count"]},"spare":{spare},"sizes":[''')
    sizes = part["sizes"]
    for i in range(len(sizes)):
        if i > 0:
            out.append(",")
        out.append(str(sizes[i]))
    out.append("],\"parts\":[")
    parts = part["parts"]
    for i in range(len(parts)):
        if i > 0:
            out.append(",")
        write(out, parts[i])
    out.append("]}")

def main():
    length = 0
    checksum = 0
    for repeat in range(REPEATS):
        document = Parser(generate(6)).value()
        restock(document, repeat)
        out = []
        write(out, document)
        text = "".join(out)
        length += len(text)
        for i in range(len(text) // 16):
            checksum = (checksum * 31 + ord(text[i * 16])) % 1000003
    print(f"{length} {checksum}")

main()
