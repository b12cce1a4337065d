-- Runs one file of Lua's own tests, with their switches for what is portable and quick.
_port, _soft, _nomsg = true, true, true
function Message() end
local file = ...
arg = { [0] = "lua" }
dofile(file)
