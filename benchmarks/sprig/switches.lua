-- Ten million coroutine switches: one generator is resumed and yields five million times.

local wrap, yield = coroutine.wrap, coroutine.yield

local function numbers(count)
  return wrap(function()
    for i = 0, count - 1 do yield(i) end
  end)
end

local total = 0
for n in numbers(5000000) do total = total + n end
print(string.format("%d", total))
