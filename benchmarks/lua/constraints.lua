-- An incremental constraint planner in the manner of DeltaBlue. 200 variables are tied into a tree.
-- Each round drags one of them: it turns constraints round, makes a plan, and runs the plan.

local REPEATS = 250

-- The product stays below 2^31, so no twin has to wrap.
local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local function class()
  local methods = {}
  methods.__index = methods
  return methods
end

local FREE, STAY, DRAG, REQUIRED = 0, 1, 2, 3
local VARIABLES = 200
local min = math.min

local function cell(head, tail) return { head = head, tail = tail } end

local function without(cells, item)
  if cells.head == item then return cells.tail end
  return cell(cells.head, without(cells.tail, item))
end

-- Its `hold` is the weakest strength that would have to yield for it to get another writer.
local function variable()
  return { value = 0, writer = false, hold = FREE, mark = 0, constraints = false }
end

local Keep = class()
function Keep:apply() end

local Drag = class()
function Drag:apply(_, output) output.value = self.position end

local Equal = class()
function Equal:apply(input, output) output.value = input.value end

local Offset = class()
function Offset:apply(input, output, forwards)
  output.value = forwards and input.value + self.distance or input.value - self.distance
end

local Mirror = class()
function Mirror:apply(input, output) output.value = 2 * self.axis - input.value end

local Constraint = class()

-- `first` is false if it concerns one variable. It is enforced while it has an output.
local function constraint(rule, strength, first, second)
  return setmetatable({
    rule = rule, strength = strength, first = first, second = second,
    input = false, output = false, forwards = true,
  }, Constraint)
end

function Constraint:can_write(target, mark)
  return target and target.mark ~= mark and target.hold < self.strength
end

function Constraint:choose(mark)
  local to_first, forwards = self:can_write(self.first, mark), self:can_write(self.second, mark)
  if to_first and forwards then forwards = self.second.hold <= self.first.hold end
  self.forwards = forwards
  if forwards then
    self.input, self.output = self.first, self.second
  else
    self.input, self.output = self.second, to_first and self.first
  end
end

function Constraint:update_hold()
  self.output.hold = self.input and min(self.input.hold, self.strength) or self.strength
end

function Constraint:run() self.rule:apply(self.input, self.output, self.forwards) end

-- The enforced constraints that depend on the variable, each after the one that it reads from.
local function downstream(source)
  local plan = cell(false, false)
  local last, next = plan, plan
  while source do
    local cells = source.constraints
    while cells do
      local reader = cells.head
      if reader.output and reader ~= source.writer then
        last.tail = cell(reader, false)
        last = last.tail
      end
      cells = cells.tail
    end
    next = next.tail
    source = next and next.head.output
  end
  return plan.tail
end

local function update_holds(plan)
  while plan do
    plan.head:update_hold()
    plan = plan.tail
  end
end

local marks = 0

-- Each constraint that takes a variable over displaces its writer, which then tries its other end.
local function enforce(next)
  marks = marks + 1
  local mark = marks
  while next do
    next:choose(mark)
    local target = next.output
    if not target then return end
    local displaced = target.writer
    if displaced then displaced.output = false end
    target.writer = next
    target.mark = mark
    next:update_hold()
    update_holds(downstream(target))
    next = displaced
  end
end

local function add(new)
  if new.first then new.first.constraints = cell(new, new.first.constraints) end
  new.second.constraints = cell(new, new.second.constraints)
  enforce(new)
  return new
end

local function enforce_idle(cells)
  while cells do
    if not cells.head.output then enforce(cells.head) end
    cells = cells.tail
  end
end

-- For an enforced constraint on one variable.
local function remove(old)
  local freed = old.output
  freed.constraints = without(freed.constraints, old)
  freed.writer = false
  freed.hold = FREE
  local plan = downstream(freed)
  update_holds(plan)
  enforce_idle(freed.constraints)
  while plan do
    enforce_idle(plan.head.second.constraints)
    plan = plan.tail
  end
end

local function random_rule()
  local kind = random(3)
  if kind == 0 then return setmetatable({}, Equal) end
  if kind == 1 then return setmetatable({ distance = random(50) }, Offset) end
  return setmetatable({ axis = random(50) }, Mirror)
end

local variables = {}
for i = 1, VARIABLES do variables[i] = variable() end
for i = 1, VARIABLES - 1 do
  local parent = variables[i < 4 and 1 or i - random(4)]
  add(constraint(random_rule(), REQUIRED, parent, variables[i + 1]))
  if i % 16 == 0 then add(constraint(setmetatable({}, Keep), STAY, false, variables[i + 1])) end
end
local checksum = 0
for _ = 1, REPEATS * 10 do
  local rule = setmetatable({ position = 0 }, Drag)
  local mouse = add(constraint(rule, DRAG, false, variables[1 + random(VARIABLES)]))
  local plan = cell(mouse, downstream(mouse.output))
  for _ = 1, 10 do
    rule.position = random(1000)
    local steps = plan
    while steps do
      steps.head:run()
      steps = steps.tail
    end
    checksum = (checksum * 31 + variables[1 + random(VARIABLES)].value + 100000) % 1000003
  end
  remove(mouse)
end
print(checksum .. " " .. marks)
