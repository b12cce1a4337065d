-- Runs the suite's harness without the times that it prints. A wrong answer raises an error there.
print = function() end
dofile("harness.lua")
