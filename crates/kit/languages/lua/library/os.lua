-- Dates and times, in the C locale.

local os = {}

local DAY, MOST_INT = 86400, 0x7fffffff

-- Both count years from March, in eras of 400 years, so that a leap day comes last.
local function days_since_1970(year, month, day)
  year, month = year + (month - 3) // 12, (month - 3) % 12
  return 365 * year + year // 4 - year // 100 + year // 400 + (153 * month + 2) // 5 + day - 719469
end

local function civil_date(days)
  local era, in_era = (days + 719468) // 146097, (days + 719468) % 146097
  local year = (in_era - in_era // 1460 + in_era // 36524 - in_era // 146096) // 365
  local in_year = in_era - (365 * year + year // 4 - year // 100)
  local month = (5 * in_year + 2) // 153
  return 400 * era + year + month // 10, (month + 2) % 12 + 1, in_year - (153 * month + 2) // 5 + 1
end

local function offset_at(moment) return element(time_zone(moment), 0) end

-- Fills the table, and also gives the zone's offset and name, unless the year does not fit C's `int`.
local function break_down(moment, is_universal, date)
  local zone = is_universal and array(0, false, "GMT") or time_zone(moment)
  local seconds = moment + element(zone, 0)
  local days = seconds // DAY
  local year, month, day = civil_date(days)
  if year - 1900 > MOST_INT or year - 1900 < -MOST_INT - 1 then return end
  date.year, date.month, date.day = year, month, day
  date.hour, date.min, date.sec = seconds % DAY // 3600, seconds % 3600 // 60, seconds % 60
  date.wday, date.yday, date.isdst = (days + 4) % 7 + 1, days - days_since_1970(year, 1, 0), element(zone, 1)
  return date, element(zone, 0), element(zone, 2)
end

local function field(date, name, default, base)
  local given = date[name]
  if given == nil then return default or library_error("field '" .. name .. "' missing in date table") end
  local value = exact_integer(coerced(given)) or library_error("field '" .. name .. "' is not an integer")
  if value > MOST_INT + base or value < -MOST_INT - 1 + base then library_error("field '" .. name .. "' is out-of-bound") end
  return value
end

function os.time(date)
  if not date then return floor(time()) end
  local days = days_since_1970(field(date, "year", nil, 1900), field(date, "month", nil, 1), field(date, "day", nil, 0))
  local clock = days * DAY + 3600 * field(date, "hour", 12, 0) + 60 * field(date, "min", 0, 0) + field(date, "sec", 0, 0)
  local moment = clock - offset_at(clock - offset_at(clock))
  if date.isdst ~= nil and not date.isdst == element(time_zone(moment), 1) then moment = moment + (date.isdst and -3600 or 3600) end
  if not break_down(moment, false, date) then library_error("time result cannot be represented in this installation") end
  return moment
end

local day_names = { "Sunday", "Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday" }
local month_names = {
  "January", "February", "March", "April", "May", "June",
  "July", "August", "September", "October", "November", "December",
}
local abbreviations = {
  c = "%a %b %e %T %Y", D = "%m/%d/%y", F = "%Y-%m-%d", h = "%b", r = "%I:%M:%S %p", R = "%H:%M",
  T = "%H:%M:%S", x = "%D", X = "%T",
}

local function two(number) return format_number(number, "%02d") end

-- A week belongs to the year of its Thursday.
local function iso_week(date)
  local thursday = days_since_1970(date.year, date.month, date.day) + 3 - (date.wday - 2) % 7
  local year = civil_date(thursday)
  return year, (thursday - days_since_1970(year, 1, 1)) // 7 + 1
end

local function conversions(date, offset, zone)
  local week_year, week = iso_week(date)
  local minutes = (offset < 0 and -offset or offset) // 60
  return {
    a = substring(day_names[date.wday], 1, 3), A = day_names[date.wday],
    b = substring(month_names[date.month], 1, 3), B = month_names[date.month],
    C = two(date.year // 100), d = two(date.day), e = format_number(date.day, "%2d"),
    g = two(week_year % 100), G = week_year, H = two(date.hour), I = two((date.hour + 11) % 12 + 1),
    j = format_number(date.yday, "%03d"), m = two(date.month), M = two(date.min), n = "\n",
    p = date.hour < 12 and "AM" or "PM", S = two(date.sec), t = "\t", u = (date.wday + 5) % 7 + 1,
    U = two((date.yday + 7 - date.wday) // 7), V = two(week), w = date.wday - 1,
    W = two((date.yday + 6 - (date.wday + 5) % 7) // 7), y = two(date.year % 100), Y = date.year,
    z = (offset < 0 and "-" or "+") .. two(minutes // 60) .. two(minutes % 60), Z = zone, ["%"] = "%",
  }
end

local modified = { [""] = ".", E = "[cCxXyY]", O = "[deHImMSuUVwWy]" }

local function written(format, known)
  return replacing(format, "%%()([EO]?)(.?)", function(at, modifier, letter)
    local text = matching(letter, modified[modifier], 1) and (known[letter] or abbreviations[letter])
    if not text then argument_error(1, "invalid conversion specifier '%" .. substring(format, at, -1) .. "'") end
    return known[letter] or written(text, known)
  end)
end

function os.date(format, moment)
  local is_universal = substring(format, 1, 1) == "!"
  local date, offset, zone = break_down(moment or floor(time()), is_universal, {})
  if not date then library_error("date result cannot be represented in this installation") end
  if is_universal then format = substring(format, 2, -1) end
  return format == "*t" and date or written(format, conversions(date, offset, zone))
end

local categories = { all = true, collate = true, ctype = true, monetary = true, numeric = true, time = true }

function os.setlocale(name, category)
  if not categories[category] then argument_error(2, "invalid option '" .. category .. "'") end
  return (not name or name == "" or name == "C" or name == "POSIX") and "C" or nil
end

return os
