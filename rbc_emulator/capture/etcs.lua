-- ETCS radio messages. `D`, `COMMON` and `LANGUAGES` (by M_VERSION) are written above.

-- Where the name is taken by another dissector, ours goes by a longer one.
local prefix = "etcs"
local free, etcs = pcall(Proto, prefix, "ETCS radio message")
if not free then
  prefix = "etcs_radio_message"
  etcs = Proto(prefix, "ETCS radio message (rbc-emulator)")
end

local FIELDS = {
  other_data = ProtoField.string(prefix .. ".other_data", "OTHER_DATA"),
  text = ProtoField.string(prefix .. ".text", "Text"),
  version = ProtoField.string(prefix .. ".version", "Read in system version"),
}
for _, variable in ipairs(D) do
  if variable.bits and not FIELDS[variable.name] then
    local make = variable.bits > 32 and ProtoField.uint64 or ProtoField.uint32
    if variable.coding == "signed" then make = ProtoField.int32 end
    local name = prefix .. "." .. variable.name:lower()
    FIELDS[variable.name] = make(name, variable.name, base.DEC, nil, nil, variable.title)
  end
end
etcs.fields = FIELDS

local malformed = ProtoExpert.new(
  prefix .. ".malformed", "Malformed message", expert.group.MALFORMED, expert.severity.ERROR)
local spare = ProtoExpert.new(
  prefix .. ".spare", "Spare value", expert.group.PROTOCOL, expert.severity.WARN)
etcs.experts = {malformed, spare}

local function version_text(m_version)
  return string.format("%d.%d", math.floor(m_version / 16), m_version % 16)
end

local choices = {}
for m_version = 0, 127 do
  if LANGUAGES[m_version] then
    choices[#choices + 1] = {#choices + 1, version_text(m_version), m_version}
  end
end
etcs.prefs.assumed_version = Pref.enum(
  "Assumed system version", 32, "For a session whose message 32 is not captured", choices, false)

-- A higher Y is compatible with the highest known one (SRS 3.17.3.11).
local function language_of(m_version)
  for known = m_version, m_version - m_version % 16, -1 do
    if LANGUAGES[known] then return LANGUAGES[known] end
  end
  return LANGUAGES[32]
end

local function is_spare(variable, raw)
  for _, span in ipairs(variable.spare) do
    if type(raw) == "number" and span[1] <= raw and raw <= span[2] then return true end
  end
  return false
end

local function meaning(variable, raw, q_scale)
  local digits = type(raw) == "number" and string.format("%.0f", raw) or tostring(raw)
  if variable.coding == "bitset" then
    local words = {}
    for bit = 0, variable.bits - 1 do
      if math.floor(raw / 2 ^ bit) % 2 == 1 then
        words[#words + 1] = variable.values[string.format("%.0f", 2 ^ bit)]
      end
    end
    return #words > 0 and table.concat(words, ", ") or "none"
  elseif variable.values[digits] then
    return variable.values[digits]
  elseif variable.coding == "bcd" then
    local hex = type(raw) == "number" and UInt64.new(raw):tohex() or raw:tohex()
    return (hex:sub(-math.floor(variable.bits / 4)):gsub("[fF]", ""))
  elseif variable.coding == "group" then
    return string.format("%d/%d", math.floor(raw / 16384), raw % 16384)
  elseif variable.coding == "version" then
    return version_text(raw)
  end
  local step = variable.step
  if variable.scaled then step = ({[0] = 0.1, 1, 10})[q_scale] end
  if step and (variable.unit ~= "" or step ~= 1) then
    return (string.format("%.10g %s", raw * step, variable.unit):gsub(" $", ""))
  end
end

-- A reader has `range`, the bit `at`, the bit at which to `stop`, and the latest values by key.
-- A fault of layout is thrown as a table, to tell it from a fault of this script.
local function fault(text) error({text = text}, 0) end

local function bytes_of(reader, start, bits)
  local first = math.floor(start / 8)
  return reader.range:range(first, math.ceil((start + bits) / 8) - first)
end

local function read_bits(reader, bits, name)
  if reader.at + bits > reader.stop then fault("no room for " .. name) end
  reader.at = reader.at + bits
  if bits <= 32 then return reader.range:bitfield(reader.at - bits, bits) end
  local high = reader.range:bitfield(reader.at - bits, bits - 32)
  return UInt64.new(reader.range:bitfield(reader.at - 32, 32), high)
end

local function take(reader, variable, tree)
  local start = reader.at
  local raw = read_bits(reader, variable.bits, variable.name)
  if variable.coding == "signed" and raw >= 2 ^ (variable.bits - 1) then
    raw = raw - math.floor(2 ^ variable.bits)
  end
  local item = tree:add(FIELDS[variable.name], bytes_of(reader, start, variable.bits), raw)
  local words = meaning(variable, raw, reader.values.Q_SCALE)
  if is_spare(variable, raw) then
    words = "spare"
    item:add_proto_expert_info(spare, variable.name .. " has a spare value")
  end
  if words and variable.coding ~= "character" then item:append_text(" (" .. words .. ")") end
  reader.values[variable.key] = raw
  if variable.key == "M_VERSION" then reader.highest = math.max(reader.highest or 0, raw) end
  return raw
end

local function take_rest(reader, tree)
  local start, digits = reader.at, {}
  while reader.at < reader.stop do digits[#digits + 1] = read_bits(reader, 1, "OTHER_DATA") end
  if #digits > 0 then
    tree:add(FIELDS.other_data, bytes_of(reader, start, #digits), table.concat(digits))
  end
end

local function take_text(reader, item, tree)
  local count, start, letters = take(reader, item.length, tree), reader.at, {}
  if count == 0 then return end
  local characters = tree:add(reader.range, item.character.name)
  for index = 1, count do
    local code = take(reader, item.character, characters) -- ISO 8859-1, shown as UTF-8
    letters[index] = code < 128 and string.char(code)
      or string.char(192 + math.floor(code / 64), 128 + code % 64)
  end
  tree:add(FIELDS.text, bytes_of(reader, start, count * 8), table.concat(letters))
end

-- Fills a new subtree, which covers just the bytes that were read.
local function group(reader, tree, label, fill)
  if reader.at >= reader.stop then fault("no room for " .. label) end
  local start = reader.at
  local subtree = tree:add(bytes_of(reader, start, 1), label)
  fill(subtree)
  subtree:set_len(bytes_of(reader, start, reader.at - start):len())
end

local function walk(reader, items, tree)
  for _, item in ipairs(items) do
    if item.bits then
      take(reader, item, tree)
    elseif item.when then
      if item.among[reader.values[item.when]] then walk(reader, item.items, tree) end
    elseif item.list then
      local index = 0
      local function element()
        local outer = reader.values
        reader.values = setmetatable({}, {__index = outer})
        group(reader, tree, string.format("%s[%d]", item.list, index), function(subtree)
          walk(reader, item.items, subtree)
        end)
        reader.values, index = outer, index + 1
      end
      if item.first then element() end
      for _ = 1, take(reader, COMMON.N_ITER, tree) do element() end
    elseif item.length then
      take_text(reader, item, tree)
    else
      take_rest(reader, tree)
    end
  end
end

local function reporting_faults(tree, action)
  local fine, thrown = pcall(action)
  if not fine and type(thrown) ~= "table" then error(thrown, 0) end
  if not fine then tree:add_proto_expert_info(malformed, thrown.text) end
  return fine
end

-- A packet whose content is wrong is passed over by its length. Gives its number.
local function take_packet(reader, layouts, from_train, tree)
  local start, stop, outer = reader.at, reader.stop, reader.values
  local nid
  group(reader, tree, "Packet", function(subtree)
    nid = take(reader, COMMON.NID_PACKET, subtree)
    local layout = layouts[nid] or {name = "unknown", items = {{rest = true}}}
    subtree:set_text(string.format("Packet %d: %s", nid, layout.name))
    if not from_train then take(reader, COMMON.Q_DIR, subtree) end
    local finish = start + take(reader, COMMON.L_PACKET, subtree)
    if finish < reader.at or finish > stop then fault("L_PACKET does not fit the message") end
    reader.stop, reader.values = finish, {}
    reporting_faults(subtree, function()
      walk(reader, layout.items, subtree)
      if reader.at ~= finish then fault("L_PACKET is longer than the packet's content") end
    end)
    reader.at, reader.stop, reader.values = finish, stop, outer
  end)
  return nid
end

-- Gives the words for the Info column, and the highest M_VERSION in the message, if it has one.
local function dissect_message(range, m_version, root)
  local language, nid = language_of(m_version), range:range(0, 1):uint()
  local layout, from_train = language.messages[nid], nid >= 128
  local reader = {range = range:tvb()(), at = 0, stop = range:len() * 8, values = {}}
  local words = string.format("%d %s", nid, layout and layout.name or "unknown message")
  local tree = root:add(etcs, range):append_text(": " .. words)
  tree:add(FIELDS.version, range, version_text(m_version)):set_generated()
  local packets = {}
  local fine = reporting_faults(tree, function()
    take(reader, COMMON.NID_MESSAGE, tree)
    if not layout then fault("this system version has no message " .. nid) end
    local length = take(reader, COMMON.L_MESSAGE, tree)
    walk(reader, layout.items, tree)
    while reader.stop - reader.at > 7 do -- what is left is padding (SRS 8.4.4.5)
      local layouts = from_train and language.train or language.track
      packets[#packets + 1] = take_packet(reader, layouts, from_train, tree)
    end
    if length ~= range:len() then fault("L_MESSAGE is not the size of the message") end
  end)
  if #packets > 0 then words = words .. " [" .. table.concat(packets, " ") .. "]" end
  return words .. (fine and "" or " (malformed)"), fine and reader.highest or nil
end
