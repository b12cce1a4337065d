-- Loading chunks and modules.

local package = {}

local LONGEST_NAME = 59
local NO_C = "tenter cannot load C modules"

local function starts_with(text, prefix) return substring(text, 1, #prefix) == prefix end

-- What messages call a chunk.
local function short_name(name)
  if starts_with(name, "=") then return substring(name, 2, LONGEST_NAME + 1) end
  if starts_with(name, "@") then
    return #name <= LONGEST_NAME + 1 and substring(name, 2, -1) or "..." .. substring(name, 3 - LONGEST_NAME, -1)
  end
  local room = LONGEST_NAME - #'[string "..."]'
  local line = matching(substring(name, 1, room), "^[^\n%z]*", 1)
  return '[string "' .. line .. ((#line < #name or #name == room) and '..."]' or '"]')
end

-- For `debug.getinfo`: the full name of the latest chunks with each short one.
local sources, remembered = {}, 0
function package.source_of(short) return sources[short] or "@" .. short end

local function load(source, name, mode, ...)
  local kind, short = starts_with(source, "\27") and "binary" or "text", short_name(name)
  if not find_text(mode, substring(kind, 1, 1), 0) then
    return nil, "attempt to load a " .. kind .. " chunk (mode is '" .. mode .. "')"
  elseif kind == "binary" then
    return nil, short .. ": bad binary format (tenter has no Lua bytecode)"
  end
  if name ~= "@" .. short then
    remembered = (remembered + 1) % 100
    if remembered == 0 then sources = {} end
    sources[short] = name
  end
  local environment = global "_G"
  if as_list(...) then environment = ... end
  local chunk = load_chunk(source, short, environment)
  if is_text(chunk) then return nil, chunk end
  return chunk
end

local function protect(f, ...) return attempt(f, as_list(...)) end

local function gathered(reader)
  local source = ""
  for piece in function() return reader() end do
    if not is_joinable(piece) then library_error("reader function must return a string") end
    if piece == "" then break end
    source = source .. piece
  end
  return source
end

function package.load(source, name, mode, ...)
  if is_joinable(source) then return load(as_text(source), name or as_text(source), mode, ...) end
  if not is_function(source) then type_error(source, 1, "function") end
  local is_read, text = protect(gathered, source)
  if not is_read then return nil, text end
  return load(text, name or "=(load)", mode, ...)
end

function package.loadfile(name, mode, ...)
  local handle = name and open_file(name, "r") or 0
  if is_pair(handle) then return nil, "cannot open " .. name .. ": " .. head(handle) end
  local bytes = read_bytes(handle, -1)
  if name then close_file(handle) end
  if is_pair(bytes) then return nil, "cannot read " .. (name or "stdin") .. ": " .. head(bytes) end
  local is_decoded, source = protect(function() return starts_with(bytes, "\27") and bytes or source_text(bytes) end)
  if not is_decoded then return nil, "cannot read " .. (name or "stdin") .. ": " .. source end
  return load(without_first_line(source), name and "@" .. name or "=stdin", mode, ...)
end

function package.dofile(name)
  local chunk, problem = package.loadfile(name, "bt")
  return (chunk or raise(problem))()
end

local function substituted(text, old, new)
  local result, from = "", 0
  while true do
    local at = find_text(text, old, from)
    if not at then return result .. slice_text(text, from, #text) end
    result, from = result .. slice_text(text, from, at) .. new, at + #old
  end
end

function package.searchpath(name, path, separator, replacement)
  local candidates = substituted(path, "?", separator == "" and name or substituted(name, separator, replacement))
  local from = 0
  while from <= #candidates do
    local last = find_text(candidates, ";", from) or #candidates
    local file = slice_text(candidates, from, last)
    local handle = open_file(file, "r")
    if not is_pair(handle) then
      close_file(handle)
      return file
    end
    from = last + 1
  end
  return nil, "no file '" .. substituted(candidates, ";", "'\n\tno file '") .. "'"
end

function package.with_default(path, default)
  local at = find_text(path, ";;", 0)
  if not at then return path end
  return (at > 0 and slice_text(path, 0, at + 1) or "") .. default .. (at + 2 < #path and slice_text(path, at + 1, #path) or "")
end

function package.loadlib() return nil, NO_C, "absent" end

local function find(name, field)
  local path = global "package"[field]
  if not is_joinable(path) then library_error("'package." .. field .. "' must be a string") end
  return package.searchpath(name, as_text(path), ".", "/")
end

local function unloadable(name, file, why)
  library_error("error loading module '" .. name .. "' from file '" .. file .. "':\n\t" .. why)
end

function package.in_preload(name)
  local loader = global "preload"[name]
  if loader == nil then return "no field package.preload['" .. name .. "']" end
  return loader, ":preload:"
end

function package.in_path(name)
  local file, tried = find(name, "path")
  if not file then return tried end
  local chunk, problem = package.loadfile(file, "bt")
  return chunk or unloadable(name, file, problem), file
end

function package.in_cpath(name)
  local file, tried = find(name, "cpath")
  return file and unloadable(name, file, NO_C) or tried
end

function package.require(name)
  local loaded = global "loaded"
  if loaded[name] then return loaded[name] end
  local searchers, tried = global "package".searchers, ""
  if not is_hybrid(searchers) then library_error("'package.searchers' must be a table") end
  for i = 1, 1 / 0 do
    local searcher = raw_get(searchers, i) or library_error("module '" .. name .. "' not found:" .. tried)
    local loader, data = searcher(name)
    if is_function(loader) then
      local module = loader(name, data)
      if module ~= nil then loaded[name] = module end
      if loaded[name] == nil then loaded[name] = true end
      return loaded[name], data
    elseif is_joinable(loader) then
      tried = tried .. "\n\t" .. loader
    end
  end
end

return package
