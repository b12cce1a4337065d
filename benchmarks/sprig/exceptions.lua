-- Transfers between accounts. Some are refused by an exception, which passes through a clean-up.

local TRANSFERS = 400000

local seed = 1
local function random(bound)
  seed = seed * 2027 % 1048573
  return seed % bound
end

local Account = {}
Account.__index = Account

function Account.new() return setmetatable({ balance = 500, uses = 0 }, Account) end

function Account:withdraw(amount)
  if amount > self.balance then error({ shortfall = amount - self.balance }) end
  self.balance = self.balance - amount
end

local function move(source, target, amount)
  source:withdraw(amount)
  target.balance = target.balance + amount
end

local function transfer(source, target, amount)
  local ok, refusal = pcall(move, source, target, amount)
  source.uses = source.uses + 1
  if not ok then error(refusal) end
end

local accounts = {}
for i = 1, 50 do accounts[i] = Account.new() end
local refused, shortfall = 0, 0
for _ = 1, TRANSFERS do
  local ok, refusal = pcall(transfer, accounts[random(50) + 1], accounts[random(50) + 1], random(300))
  if not ok then
    refused = refused + 1
    shortfall = shortfall + refusal.shortfall
  end
end
local checksum = 0
for _, account in ipairs(accounts) do
  checksum = (checksum * 31 + account.balance + account.uses) % 1000003
end
print(refused .. " " .. shortfall .. " " .. checksum)
