-- The `lua` command: its options, and its prompt.

local command = {}

local VERSION = "Lua 5.4, on tenter\n"
local USAGE = [=[
usage: lua [options] [script [args]]
  -e code     run this code
  -l name     require a module, and keep it in the global of that name
  -l g=name   the same, in the global g
  -i          go on at a prompt afterwards
  -v          print the version
  -E          ignore LUA_INIT and LUA_PATH
  -W          turn warnings on
  --          end the options
  -           end the options, and run standard input
]=]

local globals = global "_G"
local load, loadfile, require, warn = globals.load, globals.loadfile, globals.require, globals.warn

local function match(s, pattern) return matching(s, pattern, 1) end

-- They report any error, and tell whether there was none.
local function run(f, ...) return run_reporting(f, as_list(...)) end
local function run_chunk(chunk, problem)
  if chunk then return run(chunk) end
  report(problem)
  return false
end

-- The options in their order, the letters among them, and where the script is.
local function parse(words)
  local options, has, at = {}, {}, 1
  while words[at] and match(words[at], "^%-.") do
    local word, letter, value = match(words[at], "^(%-(.)(.*))")
    at = at + 1
    if word == "--" then break end
    if letter == "e" or letter == "l" then
      if value == "" then value, at = words[at], at + 1 end
      if not value or match(value, "^%-") and #word == 2 then return nil, "'" .. word .. "' needs argument" end
    elseif not match(word, "^%-[ivEW]$") then
      return nil, "unrecognized option '" .. word .. "'"
    end
    options[#options + 1], has[letter] = { letter, value }, true
  end
  return options, has, words[at] and at
end

local function initialise()
  local name = environment "LUA_INIT_5_4" and "LUA_INIT_5_4" or "LUA_INIT"
  local code = environment(name)
  if not code then return true end
  if match(code, "^@") then return run_chunk(loadfile(substring(code, 2, -1))) end
  return run_chunk(load(code, "=" .. name))
end

local function obey(letter, value)
  if letter == "e" then return run_chunk(load(value, "=(command line)")) end
  if letter == "W" then warn "@on" end
  return letter ~= "l" or run(function()
    local variable, module = match(value, "^(.-)=(.*)")
    globals[variable or value] = require(module or value)
  end)
end

local function prompted(variable, default)
  write(globals[variable] == nil and default or show(globals[variable]))
  local line = read_up_to(0, 10)
  if is_text(line) and line ~= "" then return replacing(line, "\n$", "") end
end

local function read_entry(source)
  local chunk, problem = load("return " .. replacing(source, "^=", ""), "=stdin")
  while not chunk do
    chunk, problem = load(source, "=stdin")
    local more = not chunk and match(problem, "<eof>$") and prompted("_PROMPT2", ">> ")
    if not more then break end
    source = source .. "\n" .. more
  end
  return chunk, problem
end

local function print_results(...)
  if as_list(...) then globals.print(...) end
end

local function converse()
  set_global("is at prompt", true)
  for line in function() return prompted("_PROMPT", "> ") end do
    local chunk, problem = read_entry(line)
    run_chunk(chunk and function() print_results(chunk()) end, problem)
  end
  write "\n"
end

local function run_script(name, is_input)
  local chunk, problem = loadfile(not is_input and name or nil)
  local arguments = globals.arg
  if not chunk or not is_hybrid(arguments) then return run_chunk(nil, problem or "'arg' is not a table") end
  return run_reporting(chunk, as_list(unpack_slowly(arguments, 1, #arguments)))
end

function command.main()
  local line, words = command_line(), {}
  for i = 0, array_length(line) - 1 do words[i] = element(line, i) end
  local options, has, script = parse(words)
  if not options then
    report(has)
    write_error(USAGE)
    return false
  end
  globals.arg = {}
  for i = 0, #words do globals.arg[i - (script or 0)] = words[i] end
  if has.v or has.i then write(VERSION) end
  if has.E then
    globals.package.path, globals.package.cpath = default_path(), "./?.so"
  elseif not initialise() then
    return false
  end
  for i = 1, #options do
    if not obey(options[i][1], options[i][2]) then return false end
  end
  if script and not run_script(words[script], words[script] == "-" and words[script - 1] ~= "--") then return false end
  if has.i then
    converse()
  elseif not (script or has.e or has.v) then
    if not is_terminal() then return run_chunk(loadfile()) end
    write(VERSION)
    converse()
  end
  return true
end

return command
