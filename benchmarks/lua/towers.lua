-- The towers of Hanoi with 13 disks, kept as linked stacks.

local REPEATS = 1800

local Towers = {}
Towers.__index = Towers

function Towers.new()
  return setmetatable({ tops = { false, false, false }, moves = 0 }, Towers)
end

function Towers:push(peg, disk)
  local top = self.tops[peg]
  if top and disk.size >= top.size then print("a disk lies on a smaller one") end
  disk.below = top
  self.tops[peg] = disk
end

function Towers:pop(peg)
  local disk = self.tops[peg]
  self.tops[peg] = disk.below
  disk.below = false
  return disk
end

function Towers:move_one(from, to)
  self:push(to, self:pop(from))
  self.moves = self.moves + 1
end

function Towers:move(count, from, to)
  if count == 1 then
    self:move_one(from, to)
  else
    local spare = 6 - from - to
    self:move(count - 1, from, spare)
    self:move_one(from, to)
    self:move(count - 1, spare, to)
  end
end

local total = 0
for _ = 1, REPEATS do
  local game = Towers.new()
  for size = 13, 1, -1 do game:push(1, { size = size, below = false }) end
  game:move(13, 1, 2)
  total = total + game.moves
end
print(total)
