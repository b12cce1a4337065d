-- A priority scheduler in the manner of Richards. Clients read blocks through a cache from two
-- disks, which sleep after each read until the timer, the least urgent task, wakes them.

local REPEATS = 60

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

-- Task numbers, most urgent first. The clients come between the cache and the timer.
local FIRST_DISK, CACHE, FIRST_CLIENT, TIMER = 1, 3, 4, 7

local READ, FILL, REPLY = 0, 1, 2
local BLOCK_SIZE = 4

local function new_packet(client)
  return { next = false, kind = REPLY, client = client, block = 0, data = { 0, 0, 0, 0 } }
end

local function copy_block(from, to)
  for i = 1, BLOCK_SIZE do to[i] = from[i] end
end

local Task = class()

function Task.new(job)
  return setmetatable({ job = job, first = false, last = false, asleep = false }, Task)
end

function Task:is_ready() return not self.asleep and self.first end

function Task:put(packet)
  packet.next = false
  if self.first then self.last.next = packet else self.first = packet end
  self.last = packet
end

function Task:take()
  local packet = self.first
  self.first = packet.next
  return packet
end

local Scheduler = class()

-- No task more urgent than `current` is ready.
function Scheduler.new()
  return setmetatable({ tasks = {}, current = 1, switches = 0 }, Scheduler)
end

function Scheduler:send(number, packet)
  self.tasks[number]:put(packet)
  if number < self.current then self.current = number end
end

function Scheduler:wake(number)
  self.tasks[number].asleep = false
  if number < self.current then self.current = number end
end

function Scheduler:run()
  while self.current <= TIMER do
    local task = self.tasks[self.current]
    if task:is_ready() then
      self.switches = self.switches + 1
      task.job:handle(self, task, task:take())
    else
      self.current = self.current + 1
    end
  end
end

local Disk = class()

function Disk.new() return setmetatable({ reads = 0 }, Disk) end

function Disk:handle(system, task, packet)
  self.reads = self.reads + 1
  for i = 1, BLOCK_SIZE do packet.data[i] = packet.block * 7 + i - 1 end
  packet.kind = FILL
  task.asleep = true
  system:send(CACHE, packet)
end

function Disk:tally() return self.reads end

local Cache = class()

function Cache.new()
  local blocks, lines = {}, {}
  for line = 1, 16 do blocks[line], lines[line] = -1, { 0, 0, 0, 0 } end
  return setmetatable({ blocks = blocks, lines = lines, hits = 0 }, Cache)
end

function Cache:handle(system, _, packet)
  local line = packet.block % 16 + 1
  if packet.kind == FILL then
    self.blocks[line] = packet.block
    copy_block(packet.data, self.lines[line])
    self:reply(system, packet)
  elseif self.blocks[line] == packet.block then
    self.hits = self.hits + 1
    copy_block(self.lines[line], packet.data)
    self:reply(system, packet)
  else
    system:send(FIRST_DISK + packet.block % 2, packet)
  end
end

function Cache:reply(system, packet)
  packet.kind = REPLY
  system:send(packet.client, packet)
end

function Cache:tally() return self.hits end

local Client = class()

function Client.new() return setmetatable({ checksum = 0 }, Client) end

function Client:handle(system, _, packet)
  self.checksum = (self.checksum * 3 + packet.data[packet.block % BLOCK_SIZE + 1]) % 65521
  packet.kind = READ
  packet.block = random(40)
  system:send(CACHE, packet)
end

function Client:tally() return self.checksum end

local Timer = class()

function Timer.new(ticks) return setmetatable({ ticks = ticks }, Timer) end

function Timer:handle(system, _, packet)
  self.ticks = self.ticks - 1
  if self.ticks > 0 then system:send(TIMER, packet) end
  system:wake(FIRST_DISK + random(2))
end

function Timer:tally() return self.ticks end

local function simulate(ticks)
  local system = Scheduler.new()
  local jobs = {
    Disk.new(), Disk.new(), Cache.new(), Client.new(), Client.new(), Client.new(), Timer.new(ticks),
  }
  for number, job in ipairs(jobs) do
    system.tasks[number] = Task.new(job)
    if number >= FIRST_CLIENT then system:send(number, new_packet(number)) end
  end
  system:run()
  local total = system.switches
  for _, job in ipairs(jobs) do total = total + job:tally() end
  return total
end

local total = 0
for _ = 1, REPEATS do
  total = total + simulate(10000)
end
print(total)
