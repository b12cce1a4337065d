-- Simplifies random expression trees, compiles them to stack code, and checks that running the
-- code agrees with evaluating the tree.

local REPEATS = 2500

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

local MODULUS = 10007

-- Every instruction is an opcode and one operand.
local PUSH, LOAD, ADD, MULTIPLY, JUMP_IF_EVEN, JUMP = 0, 1, 2, 3, 4, 5

local Program = class()

function Program.new() return setmetatable({ code = {}, length = 0, stack = {} }, Program) end

-- Returns where the operand is, so that a jump can be patched.
function Program:emit(opcode, operand)
  local code, length = self.code, self.length
  code[length + 1] = opcode
  code[length + 2] = operand
  self.length = length + 2
  return length + 2
end

function Program:patch(jump) self.code[jump] = self.length + 1 end

function Program:run(variables)
  local code, stack = self.code, self.stack
  local top, pc = 0, 1
  while pc <= self.length do
    local opcode, operand = code[pc], code[pc + 1]
    pc = pc + 2
    if opcode == PUSH then
      top = top + 1
      stack[top] = operand
    elseif opcode == LOAD then
      top = top + 1
      stack[top] = variables[operand]
    elseif opcode == JUMP then
      pc = operand
    else
      local value = stack[top]
      top = top - 1
      if opcode == ADD then stack[top] = (stack[top] + value) % MODULUS
      elseif opcode == MULTIPLY then stack[top] = stack[top] * value % MODULUS
      elseif value % 2 == 0 then pc = operand end
    end
  end
  return stack[1]
end

-- `known` gives a node's constant value, or -1.
local Constant = class()
function Constant.new(value) return setmetatable({ value = value }, Constant) end
function Constant:known() return self.value end
function Constant:evaluate() return self.value end
function Constant:simplify() return self end
function Constant:compile(out) out:emit(PUSH, self.value) end

local Variable = class()
function Variable.new(index) return setmetatable({ index = index }, Variable) end
function Variable:known() return -1 end
function Variable:evaluate(variables) return variables[self.index] end
function Variable:simplify() return self end
function Variable:compile(out) out:emit(LOAD, self.index) end

local Sum = class()
function Sum.new(left, right) return setmetatable({ left = left, right = right }, Sum) end
function Sum:known() return -1 end

function Sum:evaluate(variables)
  return (self.left:evaluate(variables) + self.right:evaluate(variables)) % MODULUS
end

function Sum:simplify()
  local left, right = self.left:simplify(), self.right:simplify()
  local a, b = left:known(), right:known()
  if a >= 0 and b >= 0 then return Constant.new((a + b) % MODULUS) end
  if a == 0 then return right end
  if b == 0 then return left end
  return Sum.new(left, right)
end

function Sum:compile(out)
  self.left:compile(out)
  self.right:compile(out)
  out:emit(ADD, 0)
end

local Product = class()
function Product.new(left, right) return setmetatable({ left = left, right = right }, Product) end
function Product:known() return -1 end

function Product:evaluate(variables)
  return self.left:evaluate(variables) * self.right:evaluate(variables) % MODULUS
end

function Product:simplify()
  local left, right = self.left:simplify(), self.right:simplify()
  local a, b = left:known(), right:known()
  if a >= 0 and b >= 0 then return Constant.new(a * b % MODULUS) end
  if a == 0 or b == 1 then return left end
  if b == 0 or a == 1 then return right end
  return Product.new(left, right)
end

function Product:compile(out)
  self.left:compile(out)
  self.right:compile(out)
  out:emit(MULTIPLY, 0)
end

local Choice = class()

function Choice.new(test, odd, even)
  return setmetatable({ test = test, odd = odd, even = even }, Choice)
end

function Choice:known() return -1 end

function Choice:evaluate(variables)
  return (self.test:evaluate(variables) % 2 == 0 and self.even or self.odd):evaluate(variables)
end

function Choice:simplify()
  local test = self.test:simplify()
  local value = test:known()
  if value < 0 then return Choice.new(test, self.odd:simplify(), self.even:simplify()) end
  return (value % 2 == 0 and self.even or self.odd):simplify()
end

function Choice:compile(out)
  self.test:compile(out)
  local to_even = out:emit(JUMP_IF_EVEN, 0)
  self.odd:compile(out)
  local to_end = out:emit(JUMP, 0)
  out:patch(to_even)
  self.even:compile(out)
  out:patch(to_end)
end

local function random_tree(depth)
  local kind = random(depth == 0 and 2 or 10)
  if kind == 0 then return Constant.new(random(5)) end
  if kind == 1 then return Variable.new(random(4) + 1) end
  if kind < 6 then return Sum.new(random_tree(depth - 1), random_tree(depth - 1)) end
  if kind < 9 then return Product.new(random_tree(depth - 1), random_tree(depth - 1)) end
  return Choice.new(random_tree(depth - 1), random_tree(depth - 1), random_tree(depth - 1))
end

local out = Program.new()
local variables = { 0, 0, 0, 0 }
local checksum = 0
for _ = 1, REPEATS do
  local tree = random_tree(7)
  out.length = 0
  tree:simplify():compile(out)
  for i = 1, 4 do
    variables[i] = random(MODULUS)
    local result = out:run(variables)
    if result ~= tree:evaluate(variables) then print("miscompiled") end
    checksum = (checksum * 31 + result + out.length) % 1000003
  end
end
print(checksum)
