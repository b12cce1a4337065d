-- The `debug` library, the reports of errors, and warnings.

local debug = {}

local NAME, FILE, LINE, FIRST_LINE, LAST_LINE, PARAMETERS, IS_VARARG = 0, 1, 2, 3, 4, 5, 6
local SHOWN_FIRST, SHOWN_LAST, MOST_SEARCHED = 10, 11, 200

-- As `call-at` takes them. A suspended coroutine has lost the call of `yield`, so its levels start at 1.
local function calls_of(thread)
  if thread == current_thread() then return true, 0 end
  local state = thread_state(thread)
  return (state == "suspended" or state == "dead") and thread_other(thread), state == "suspended" and 1 or 0
end

local function with_thread(first, ...)
  if is_thread(first) then return first, 1, ... end
  return current_thread(), 0, first, ...
end

local function name_at(calls, position)
  local about = call_at(calls, position)
  return about and element(about, NAME)
end

-- The position of a level among the calls. While an error closes a variable, the calls that it will
-- leave are still there, but have no levels. Only the innermost are searched, as each step takes longer.
local function position_of(calls, level)
  local position = 0
  while position < MOST_SEARCHED do
    if name_at(calls, position) == "(unwinding)" then
      repeat
        position = position + 1
        local name = name_at(calls, position)
      until not name or name == "pcall" or name == "xpcall" or position == MOST_SEARCHED
    end
    if level <= 0 then break end
    position, level = position + 1, level - 1
  end
  return position + level
end

local function about_call(thread, level)
  local calls, first = calls_of(thread)
  if level < first then return level == 0 and array("coroutine.yield", nil, nil, nil, nil, 0, true) or nil end
  return call_at(calls, position_of(calls, level - first))
end

-- The kind of the name that the function at this level was called by, and that name.
local function called_by(thread, level)
  local calls, first = calls_of(thread)
  local caller = level < first and 0 or position_of(calls, level - first) + 1
  if name_at(calls, caller) == "(unwinding)" then return "metamethod", "close" end
  local describer = site_at(calls, caller)
  local site = describer and describer()
  if site and array_length(site) > 0 then return element(site, 0), element(site, 1) end
end

local function is_main(about) return element(about, NAME) == "main chunk" end

local function frame_line(thread, level, about)
  local file, name = element(about, FILE), element(about, NAME)
  local kind, alias = called_by(thread, level)
  local what = "?"
  if not file and name ~= "?" then
    what = "function '" .. name .. "'"
  elseif is_main(about) then
    what = "main chunk"
  elseif kind then
    what = (kind == "global" and "function" or kind) .. " '" .. alias .. "'"
  elseif file then
    what = "function <" .. file .. ":" .. element(about, FIRST_LINE) .. ">"
  end
  return "\n\t" .. (file and file .. ":" .. element(about, LINE) or "[C]") .. ": in " .. what
end

local function traceback(thread, message, level)
  local calls, first = calls_of(thread)
  local hidden = position_of(calls, MOST_SEARCHED) - MOST_SEARCHED
  local count, text = call_count(calls) + first - hidden, (message and message .. "\n" or "") .. "stack traceback:"
  local skipped, skip_at = count - level - SHOWN_FIRST - SHOWN_LAST, level + SHOWN_FIRST
  while level >= 0 and level < count do
    if level == skip_at and skipped > 0 then
      text, level = text .. "\n\t...\t(skipping " .. skipped .. " levels)", level + skipped
    end
    text, level = text .. frame_line(thread, level, about_call(thread, level)), level + 1
  end
  return text
end

function debug.traceback(...)
  local thread, before, message, level = with_thread(...)
  if message ~= nil and not is_joinable(message) then return message end
  return traceback(thread, message, level == nil and (thread == current_thread() and 1 or 0) or integer_of(level, before + 2))
end

function debug.message(error)
  if is_joinable(error) or metamethod(error, "__tostring") then return show(error) end
  return "(error object is a " .. type_of(error) .. " value)"
end

function debug.explain(error)
  if not is_joinable(error) and metamethod(error, "__tostring") then return show(error) end
  return traceback(current_thread(), debug.message(error), 1) .. "\n\t[C]: in ?"
end

local function count_upvalues(f)
  local count = 0
  while cell_of(f, count) do count = count + 1 end
  return count
end

function debug.getinfo(...)
  local thread, before, subject, options = with_thread(...)
  options = options == nil and "flnSrtu" or text_of(options, before + 2)
  if matching(options, "[^flnSrtuL]", 1) then argument_error(before + 2, "invalid option") end
  local level = not is_function(subject) and integer_of(subject, before + 1)
  local about = level and about_call(thread, level) or not level and about_function(subject)
  if not about then return nil end
  local info, file = {}, element(about, FILE)
  local function wants(letter) return find_text(options, letter, 0) end
  if wants "S" then
    local source_of = library_function("package", "source_of")
    info.short_src, info.source = file or "[C]", file and source_of(file) or "=[C]"
    info.what = not file and "C" or is_main(about) and "main" or "Lua"
    info.linedefined = is_main(about) and 0 or element(about, FIRST_LINE) or -1
    info.lastlinedefined = is_main(about) and 0 or element(about, LAST_LINE) or -1
  end
  if wants "l" then info.currentline = element(about, LINE) or -1 end
  if wants "n" then
    if level then info.namewhat, info.name = called_by(thread, level) end
    info.namewhat = info.namewhat or ""
  end
  if wants "u" then
    info.nparams, info.isvararg = file and element(about, PARAMETERS) or 0, not file or element(about, IS_VARARG)
    info.nups = not level and count_upvalues(subject) or nil
  end
  if wants "f" and not level then info.func = subject end
  return info
end

function debug.getupvalue(f, number)
  local cell = cell_of(f, number - 1)
  if cell then return cell_name(cell), cell_value(cell) end
end

function debug.setupvalue(f, number, value)
  local cell = cell_of(f, number - 1)
  if cell then
    set_cell_value(cell, value)
    return cell_name(cell)
  end
end

-- A built-in closure, such as an iterator, holds its state in no cell.
local identities = {}
weaken(identities, true, false)

function debug.upvalueid(f, number)
  if element(about_function(f), NAME) ~= "?" or number ~= 1 then return cell_of(f, number - 1) end
  identities[f] = identities[f] or new_userdata(nil, nil)
  return identities[f]
end

function debug.upvaluejoin(f, number, other, other_number)
  if not cell_of(f, number - 1) then argument_error(2, "invalid upvalue index") end
  replace_cell(f, number - 1, cell_of(other, other_number - 1) or argument_error(4, "invalid upvalue index"))
end

-- Files are the only userdata, and have no user values.
function debug.getuservalue() return nil end

function debug.setuservalue(v)
  if not is_userdata(v) then type_error(v, 1, "userdata") end
  return nil
end

local registry = { _LOADED = global "loaded", _PRELOAD = global "preload", [2] = global "_G", ["FILE*"] = global "file metatable" }
function debug.getregistry() return registry end

function debug.gethook() return nil end

function debug.sethook(...)
  local _, _, hook = with_thread(...)
  if hook ~= nil then library_error("tenter has no debug hooks") end
end

function debug.getlocal() library_error("tenter gives no access to local variables") end
debug.setlocal = debug.getlocal

local warns = false

function debug.warn(message, ...)
  local others, number = as_list(...), 2
  if not others and substring(message, 1, 1) == "@" then
    if message == "@on" or message == "@off" then warns = message == "@on" end
    return
  end
  while others do message, others, number = message .. text_of(head(others), number), tail(others), number + 1 end
  if warns then write_error("Lua warning: " .. message .. "\n") end
end

function debug.warn_of_finaliser(error)
  debug.warn("error in __gc (" .. (is_text(error) and error or "error object is not a string") .. ")")
end

return debug
