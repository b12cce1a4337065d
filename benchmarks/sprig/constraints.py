# An incremental constraint planner in the manner of DeltaBlue. 200 variables are tied into a tree.
# Each round drags one of them: it turns constraints round, makes a plan, and runs the plan.

ROUNDS = 2500

seed = 1
def random(bound):
    global seed
    seed = seed * 2027 % 1048573
    return seed % bound

FREE = 0
STAY = 1
DRAG = 2
REQUIRED = 3
VARIABLES = 200

# Its `hold` is the weakest strength that would have to yield for it to get another writer.
class Variable:
    def __init__(self):
        self.value = 0
        self.writer = None
        self.hold = FREE
        self.mark = 0
        self.constraints = []

# `first` is None if it concerns one variable. It is enforced while it has an output.
class Constraint:
    def __init__(self, strength, first, second, amount):
        self.strength = strength
        self.first = first
        self.second = second
        self.amount = amount
        self.input = None
        self.output = None
        self.forwards = True

    def can_write(self, target, mark):
        return target and target.mark != mark and target.hold < self.strength

    def choose(self, mark):
        to_first = self.can_write(self.first, mark)
        forwards = self.can_write(self.second, mark)
        if to_first and forwards:
            forwards = self.second.hold <= self.first.hold
        self.forwards = forwards
        if forwards:
            self.input = self.first
            self.output = self.second
        else:
            self.input = self.second
            if to_first:
                self.output = self.first
            else:
                self.output = None

    def update_hold(self):
        if self.input and self.input.hold < self.strength:
            self.output.hold = self.input.hold
        else:
            self.output.hold = self.strength

class Keep(Constraint):
    def run(self):
        return

class Drag(Constraint):
    def run(self):
        self.output.value = self.amount

class Equal(Constraint):
    def run(self):
        self.output.value = self.input.value

class Offset(Constraint):
    def run(self):
        if self.forwards:
            self.output.value = self.input.value + self.amount
        else:
            self.output.value = self.input.value - self.amount

class Mirror(Constraint):
    def run(self):
        self.output.value = 2 * self.amount - self.input.value

def add_readers(plan, source):
    for reader in source.constraints:
        if reader.output and reader is not source.writer:
            plan.append(reader)

# The enforced constraints that depend on the variable, each after the one that it reads from.
def downstream(source):
    plan = []
    add_readers(plan, source)
    done = 0
    while done < len(plan):
        add_readers(plan, plan[done].output)
        done += 1
    return plan

def update_holds(plan):
    for step in plan:
        step.update_hold()

marks = 0

# Each constraint that takes a variable over displaces its writer, which then tries its other end.
def enforce(pending):
    global marks
    marks += 1
    mark = marks
    while pending:
        pending.choose(mark)
        target = pending.output
        if not target:
            return
        displaced = target.writer
        if displaced:
            displaced.output = None
        target.writer = pending
        target.mark = mark
        pending.update_hold()
        update_holds(downstream(target))
        pending = displaced

def add(constraint):
    if constraint.first:
        constraint.first.constraints.append(constraint)
    constraint.second.constraints.append(constraint)
    enforce(constraint)
    return constraint

def enforce_idle(constraints):
    for constraint in constraints:
        if not constraint.output:
            enforce(constraint)

# For the newest constraint, which is enforced and concerns one variable.
def retract(newest):
    freed = newest.output
    freed.constraints.pop()
    freed.writer = None
    freed.hold = FREE
    plan = downstream(freed)
    update_holds(plan)
    enforce_idle(freed.constraints)
    for step in plan:
        enforce_idle(step.second.constraints)

def random_tie(first, second):
    kind = random(3)
    if kind == 0:
        return Equal(REQUIRED, first, second, 0)
    if kind == 1:
        return Offset(REQUIRED, first, second, random(50))
    return Mirror(REQUIRED, first, second, random(50))

def main():
    variables = []
    for i in range(VARIABLES):
        variables.append(Variable())
    for i in range(1, VARIABLES):
        parent = 0
        if i >= 4:
            parent = i - 1 - random(4)
        add(random_tie(variables[parent], variables[i]))
        if i % 16 == 0:
            add(Keep(STAY, None, variables[i], 0))
    checksum = 0
    for turn in range(ROUNDS):
        mouse = add(Drag(DRAG, None, variables[random(VARIABLES)], 0))
        plan = downstream(mouse.output)
        for move in range(10):
            mouse.amount = random(1000)
            mouse.run()
            for step in plan:
                step.run()
            checksum = (checksum * 31 + variables[random(VARIABLES)].value + 100000) % 1000003
        retract(mouse)
    print(f"{checksum} {marks}")

main()
