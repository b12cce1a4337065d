-- An incremental constraint planner in the manner of DeltaBlue. 200 variables are tied into a tree.
-- Each round drags one of them: it turns constraints round, makes a plan, and runs the plan.

local ROUNDS = 2500

local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local FREE, STAY, DRAG, REQUIRED = 0, 1, 2, 3
local VARIABLES = 200

-- Its `hold` is the weakest strength that would have to yield for it to get another writer.
local function variable()
  return { value = 0, writer = false, hold = FREE, mark = 0, constraints = {} }
end

local Constraint = {}

-- Copying the inherited methods saves a step in each lookup.
local function subclass()
  local class = {}
  for name, method in pairs(Constraint) do class[name] = method end
  class.__index = class
  return class
end

-- `first` is false if it concerns one variable. It is enforced while it has an output.
local function new(class, strength, first, second, amount)
  return setmetatable({
    strength = strength, first = first, second = second, amount = amount,
    input = false, output = false, forwards = true,
  }, class)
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
  self.output.hold = self.input and math.min(self.input.hold, self.strength) or self.strength
end

local Keep = subclass()
function Keep:run() end

local Drag = subclass()
function Drag:run() self.output.value = self.amount end

local Equal = subclass()
function Equal:run() self.output.value = self.input.value end

local Offset = subclass()
function Offset:run()
  local value = self.input.value
  self.output.value = self.forwards and value + self.amount or value - self.amount
end

local Mirror = subclass()
function Mirror:run() self.output.value = 2 * self.amount - self.input.value end

local function add_readers(plan, source)
  local constraints = source.constraints
  for i = 1, #constraints do
    local reader = constraints[i]
    if reader.output and reader ~= source.writer then plan[#plan + 1] = reader end
  end
end

-- The enforced constraints that depend on the variable, each after the one that it reads from.
local function downstream(source)
  local plan, done = {}, 0
  add_readers(plan, source)
  while done < #plan do
    done = done + 1
    add_readers(plan, plan[done].output)
  end
  return plan
end

local function update_holds(plan)
  for i = 1, #plan do plan[i]:update_hold() end
end

local marks = 0

-- Each constraint that takes a variable over displaces its writer, which then tries its other end.
local function enforce(pending)
  marks = marks + 1
  local mark = marks
  while pending do
    pending:choose(mark)
    local target = pending.output
    if not target then return end
    local displaced = target.writer
    if displaced then displaced.output = false end
    target.writer = pending
    target.mark = mark
    pending:update_hold()
    update_holds(downstream(target))
    pending = displaced
  end
end

local function add(constraint)
  if constraint.first then table.insert(constraint.first.constraints, constraint) end
  table.insert(constraint.second.constraints, constraint)
  enforce(constraint)
  return constraint
end

local function enforce_idle(constraints)
  for i = 1, #constraints do
    if not constraints[i].output then enforce(constraints[i]) end
  end
end

-- For the newest constraint, which is enforced and concerns one variable.
local function retract(newest)
  local freed = newest.output
  table.remove(freed.constraints)
  freed.writer = false
  freed.hold = FREE
  local plan = downstream(freed)
  update_holds(plan)
  enforce_idle(freed.constraints)
  for i = 1, #plan do enforce_idle(plan[i].second.constraints) end
end

local function random_tie(first, second)
  local kind = random(3)
  if kind == 0 then return new(Equal, REQUIRED, first, second, 0) end
  if kind == 1 then return new(Offset, REQUIRED, first, second, random(50)) end
  return new(Mirror, REQUIRED, first, second, random(50))
end

local variables = {}
for i = 1, VARIABLES do variables[i] = variable() end
for i = 1, VARIABLES - 1 do
  add(random_tie(variables[i < 4 and 1 or i - random(4)], variables[i + 1]))
  if i % 16 == 0 then add(new(Keep, STAY, false, variables[i + 1], 0)) end
end
local checksum = 0
for _ = 1, ROUNDS do
  local mouse = add(new(Drag, DRAG, false, variables[1 + random(VARIABLES)], 0))
  local plan = downstream(mouse.output)
  for _ = 1, 10 do
    mouse.amount = random(1000)
    mouse:run()
    for i = 1, #plan do plan[i]:run() end
    checksum = (checksum * 31 + variables[1 + random(VARIABLES)].value + 100000) % 1000003
  end
  retract(mouse)
end
print(checksum .. " " .. marks)
