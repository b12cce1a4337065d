-- Finds the first placement of 8 queens by backtracking, 10 times in each round.

local REPEATS = 2500

local function filled(length, value)
  local items = {}
  for i = 1, length do items[i] = value end
  return items
end

local Board = {}
Board.__index = Board

function Board.new()
  return setmetatable({
    free_rows = filled(8, true),
    free_rising = filled(15, true),
    free_falling = filled(15, true),
    queen_rows = filled(8, 0),
  }, Board)
end

function Board:is_free(row, column)
  return self.free_rows[row] and self.free_rising[column + row - 1]
    and self.free_falling[column - row + 8]
end

function Board:set_free(row, column, free)
  self.free_rows[row] = free
  self.free_rising[column + row - 1] = free
  self.free_falling[column - row + 8] = free
end

function Board:place_from(column)
  for row = 1, 8 do
    if self:is_free(row, column) then
      self.queen_rows[column] = row
      self:set_free(row, column, false)
      if column == 8 or self:place_from(column + 1) then return true end
      self:set_free(row, column, true)
    end
  end
  return false
end

local total = 0
for round = 0, REPEATS * 10 - 1 do
  local queens = Board.new()
  if queens:place_from(1) then total = total + queens.queen_rows[round % 8 + 1] - 1 end
end
print(total)
