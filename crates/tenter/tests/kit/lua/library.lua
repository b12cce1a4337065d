local case = require "case"

case("slices", function() local s = "tenter" return s:sub(2, -2), s:sub(-100, 2), s:sub(5, 4), s:rep(2, "-"), s:byte(-2, 9) end)
case("find", function() return ("a.b"):find(".", 1, true), ("a"):find("", 3), ("key = 12"):find "(%a+)%s*=%s*()(%d+)" end)
case("match", function() return ("f(a(b))c"):match "%b()", ("THE end"):match "%f[%l].*", ("xabab"):match "(ab)%1", ("<a><b>"):match "<(.-)>" end)
case("gsub", function() return ("abc"):gsub("%w*", "-"), ("abc"):gsub(".", { a = 1, b = false }), ("abc"):gsub("(.)(.)", "%2%1%%", 1) end)
case("gmatch", function()
  local text = ""
  for k, v in ("a=1, b=2, c=3"):gmatch("(%w)=(%w)", 2) do text = text .. v .. k end
  return text
end)
case("format", function() return ("%5d|%-5s|%05.1f|%#x|%g|%c|%.2s|%a"):format(42, "ab", 2.25, 255, 1e20, 65, "xyz", 0.5) end)
case("quoting", function() return ("%q %q %q %q"):format('"\n\r\0' .. "1", math.mininteger, 0.1, 1 / 0) end)
case("a bad argument before a bad size", function() return select(2, pcall(string.format, "%#d", {})), ("%#5s"):format "\0" end)
case("pack", function() return string.pack(">i3<I2!4Xi4s1z", -2, 258, "ab", "c"), string.packsize "!bd", string.unpack("<hf", "\xfe\xff\0\0\xc0\x3f") end)
case("tonumber", function() return tonumber "0x1p4", tonumber " 12 ", tonumber "1e", tonumber "inf", tonumber("zz", 36), tonumber("8", 8) end)

case("insert and remove", function()
  local t = { "b" }
  table.insert(t, "d")
  table.insert(t, 1, "a")
  table.insert(t, 3, "c")
  return table.remove(t, 2), table.remove(t), table.remove {}, table.concat(t, "+")
end)
case("move and unpack", function() return table.pack(nil, nil).n, table.unpack(table.move({ 1, 2, 3 }, 1, 3, 2), 0, 5) end)
case("sort", function()
  local t = {}
  for i = 1, 12 do t[i] = i * 7 % 13 end
  table.sort(t, function(a, b) return a > b end)
  return table.concat(t, " ")
end)

case("rounding", function() return math.floor(-0.5), math.ceil(2.1), math.floor(1e100), math.fmod(-7, 2), math.modf(-2.5) end)
case("integers", function() return math.abs(math.mininteger), math.tointeger(3.0), math.tointeger(3.5), math.ult(1, -1), math.type(1), math.max(1, 2.0, 2) end)
case("strings count as floats", function() return math.abs "-3", math.fmod("7", 2), math.floor "2", ("x"):rep "2" end)
case("functions", function() return math.sqrt(2), math.log(8, 2), math.exp(0), math.atan(1, -1), math.deg(math.pi) end)

case("utf8", function() local s = utf8.char(104, 233, 8364) return s, utf8.len(s), utf8.offset(s, -1), utf8.codepoint(s, 1, -1) end)
case("bad utf8", function() return utf8.len("\u{D800}", 1, -1, true), utf8.len "a\xff" end)

case("load", function()
  local parts, env = { " + y, ...", "return x" }, { x = 1, y = 2 }
  return load(function() return table.remove(parts) end, "=parts", "t", env)(4)
end)
