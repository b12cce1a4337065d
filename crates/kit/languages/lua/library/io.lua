-- The `io` library, and the functions of `os` that deal with files and commands. A file is a userdata
-- whose handle is nil once it is closed.

local io = {}

local MOST_FORMATS, LONGEST_NUMERAL, LINE_FEED = 250, 200, 10

local defaults = { input = global "stdin", output = global "stdout" }
-- For the files that are written out after each line, or after each write.
local flushes = {}

local function match(s, pattern) return matching(s, pattern, 1) end

-- An operator's failure is a pair of a message and a number.
local function failure(outcome, name) return nil, (name and name .. ": " or "") .. head(outcome), tail(outcome) end

local function success(outcome, name)
  if is_pair(outcome) then return failure(outcome, name) end
  return true
end

local function ending(status)
  if not status or is_pair(status) then return success(status) end
  if status < 0 then return nil, "signal", -status end
  return status == 0 or nil, "exit", status
end

local function opened(handle, name)
  if is_pair(handle) then return failure(handle, name) end
  return new_userdata(global "file metatable", handle)
end

local function default(which)
  return userdata_handle(defaults[which]) and defaults[which] or library_error("default " .. which .. " file is closed")
end

local function file_argument(v)
  if not is_file(v) then type_error(v, 1, "FILE*") end
  return userdata_handle(v) and v or library_error("attempt to use a closed file")
end

local function open_or_raise(name, mode)
  local handle = open_file(name, mode)
  if is_pair(handle) then library_error("cannot open file '" .. name .. "' (" .. head(handle) .. ")") end
  return opened(handle)
end

function io.open(name, mode)
  if not match(mode, "^[rwa]%+?b*$") then argument_error(2, "invalid mode") end
  return opened(open_file(name, mode), name)
end

function io.popen(command, mode)
  if mode ~= "r" and mode ~= "w" then argument_error(2, "invalid mode") end
  return opened(open_command(command, mode), command)
end

function io.tmpname()
  local name = temporary_path()
  return is_text(name) and name or library_error("unable to generate a unique filename")
end

function io.tmpfile()
  local name = temporary_path()
  if is_pair(name) then return failure(name) end
  local handle = open_file(name, "w+")
  remove_path(name)
  return opened(handle)
end

function io.remove(name) return success(remove_path(name), name) end
function io.rename(from, to) return success(rename_path(from, to)) end

function io.execute(command)
  if command then return ending(run_command(command)) end
  return run_command "exit 0" == 0
end

function io.type(v) return is_file(v) and (userdata_handle(v) and "file" or "closed file") or nil end

local function choose(which, mode, given)
  if given ~= nil then defaults[which] = is_joinable(given) and open_or_raise(as_text(given), mode) or file_argument(given) end
  return defaults[which]
end

function io.input(given) return choose("input", "r", given) end
function io.output(given) return choose("output", "w", given) end

function io.file_close(file)
  local handle = userdata_handle(file)
  if is_integer(handle) then return nil, "cannot close standard file" end
  set_userdata_handle(file, nil)
  flushes[file] = nil
  return ending(close_file(handle))
end

function io.close(...)
  local file = ...
  if not as_list(...) then file = defaults.output end
  return io.file_close(file_argument(file))
end

function io.file___close(file)
  if userdata_handle(file) then io.file_close(file) end
end
io.file___gc = io.file___close

function io.file___tostring(file) return "file (" .. (userdata_handle(file) and address(file) or "closed") .. ")" end

function io.file_flush(file) return success(flush_file(userdata_handle(file))) end
function io.flush() return io.file_flush(default "output") end

local origins = { set = "start", cur = "here", ["end"] = "end" }

function io.file_seek(file, whence, offset)
  local origin = origins[whence] or argument_error(2, "invalid option '" .. whence .. "'")
  local position = seek_file(userdata_handle(file), origin, offset)
  if is_pair(position) then return failure(position) end
  return position
end

function io.file_setvbuf(file, mode)
  if mode ~= "no" and mode ~= "line" and mode ~= "full" then argument_error(2, "invalid option '" .. mode .. "'") end
  flushes[file] = mode ~= "full" and mode or nil
  return true
end

local function write(file, values, number)
  local handle, mode = userdata_handle(file), flushes[file]
  while values do
    local v = head(values)
    local text = is_text(v) and v or is_float(v) and format_number(v, "%.14g") or text_of(v, number)
    local outcome = write_bytes(handle, text)
    if mode and not outcome and (mode == "no" or find_text(text, "\n", 0)) then outcome = flush_file(handle) end
    if outcome then return failure(outcome) end
    values, number = tail(values), number + 1
  end
  return file
end

function io.write(...) return write(default "output", as_list(...), 1) end
function io.file_write(file, ...) return write(file, as_list(...), 2) end

-- It takes the longest start of a numeral, even if that is none.
local function read_number(handle)
  local text = ""
  local function take(allowed)
    local byte = peek_byte(handle)
    if not is_integer(byte) or not find_text(allowed, character(byte), 0) or #text > LONGEST_NUMERAL then return false end
    text = #text < LONGEST_NUMERAL and text .. read_bytes(handle, 1) or text .. "?"
    return true
  end
  while take " \t\n\v\f\r" do text = "" end
  take "+-"
  local digits, exponent, has_digits = "0123456789", "eE", take "0"
  if has_digits and take "xX" then digits, exponent, has_digits = "0123456789abcdefABCDEF", "pP", false end
  while take(digits) do has_digits = true end
  if take "." then
    while take(digits) do has_digits = true end
  end
  if has_digits and take(exponent) then
    take "+-"
    while take "0123456789" do end
  end
  return parse_number(text)
end

local function read_one(handle, format, number)
  local text
  if is_number(format) then
    local count = integer_of(format, number)
    if count == 0 then return peek_byte(handle) and "" end
    text = read_bytes(handle, count)
  else
    local letter = format == "l" and format or match(text_of(format, number), "^%*?([nlLa])")
    if letter == "n" then return read_number(handle) end
    if letter == "a" then return false, read_bytes(handle, -1) end
    if not letter then argument_error(number, "invalid format") end
    text = read_up_to(handle, LINE_FEED)
    if letter == "l" and is_text(text) and #text > 0 and text_at(text, #text - 1) == LINE_FEED then
      return slice_text(text, 0, #text - 1)
    end
  end
  if text ~= "" then return false, text end
end

local function read(file, formats, number)
  local handle, values, count = userdata_handle(file), {}, 0
  formats = formats or pair("l", nil)
  repeat
    -- The second result may be a pair, which a first cannot be.
    local value, other = read_one(handle, head(formats), number + count)
    if is_pair(other) then return failure(other) end
    value, formats, count = value or other, tail(formats), count + 1
    if count == 1 and not formats then return value end
    values[count] = value
  until not value or not formats
  return unpack_slowly(values, 1, count)
end

function io.read(...) return read(default "input", as_list(...), 1) end
function io.file_read(file, ...) return read(file, as_list(...), 2) end

local function lines(file, formats, closes)
  if list_length(formats) > MOST_FORMATS then argument_error(MOST_FORMATS + 2, "too many arguments") end
  local function check(first, ...)
    if first then return first, ... end
    if ... then library_error((...)) end
    if closes then io.file_close(file) end
  end
  return as_builtin(function()
    if not userdata_handle(file) then library_error("file is already closed") end
    return check(read(file, formats, 2))
  end)
end

function io.file_lines(file, ...) return lines(file, as_list(...), false) end

function io.lines(name, ...)
  if not name then return lines(file_argument(defaults.input), as_list(...), false) end
  local file, problem = opened(open_file(name, "r"), name)
  if not file then library_error(problem) end
  return lines(file, as_list(...), true), nil, nil, file
end

return io
