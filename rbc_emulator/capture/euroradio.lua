-- ALE (Subset-098) and the safety layer (Subset-037-2). MACs are shown, not verified.

local euroradio = Proto("euroradio", "Euroradio over TCP")
local HEADER, AU1, AU2, DT, DI = 10, 1, 2, 5, 8
local ID_TYPES = {[0] = "RIU", "RBC", "engine"}

local F = {}
local function field(make, name, label, ...) F[name] = make("euroradio." .. name, label, ...) end
field(ProtoField.uint16, "length", "Length")
field(ProtoField.uint8, "version", "Version")
field(ProtoField.uint8, "application", "Application type", base.HEX)
field(ProtoField.uint16, "sequence", "Sequence number")
field(ProtoField.uint8, "normal", "N/R flag")
field(ProtoField.uint8, "type", "Packet type", base.DEC, ALE_TYPES)
field(ProtoField.uint16, "checksum", "Checksum", base.HEX)
for _, role in ipairs({"calling", "called", "responding"}) do
  local label = role:gsub("^.", string.upper)
  field(ProtoField.uint8, role .. "_type", label .. " ID type", base.DEC, ID_TYPES)
  field(ProtoField.uint24, role .. "_id", label .. " ETCS ID")
end
field(ProtoField.uint8, "class_of_service", "Class of service")
field(ProtoField.uint8, "ety", "ETCS ID type", base.DEC, nil, 0xE0)
field(ProtoField.uint8, "mti", "SaPDU", base.DEC, SAPDU_NAMES, 0x1E)
field(ProtoField.uint8, "direction", "Direction", base.DEC, {[0] = "initiator", "responder"}, 1)
field(ProtoField.uint24, "etcs_id", "ETCS ID")
field(ProtoField.uint8, "safety_feature", "Safety feature")
field(ProtoField.bytes, "random", "Random number")
field(ProtoField.bytes, "payload", "Payload")
field(ProtoField.bytes, "mac", "MAC")
field(ProtoField.uint8, "reason", "Reason")
field(ProtoField.uint8, "subreason", "Sub-reason")
euroradio.fields = F

local unreadable = ProtoExpert.new(
  "euroradio.unreadable", "Not Euroradio", expert.group.MALFORMED, expert.severity.WARN)
euroradio.experts = {unreadable}

-- Lua versions share no XOR operator.
local function xor(a, b)
  local result, place = 0, 1
  while a > 0 or b > 0 do
    if a % 2 ~= b % 2 then result = result + place end
    a, b, place = math.floor(a / 2), math.floor(b / 2), place * 2
  end
  return result
end

local CRC = {}
for byte = 0, 255 do
  local crc = byte * 256
  for _ = 1, 8 do crc = crc >= 0x8000 and xor(crc * 2 % 0x10000, 0x1021) or crc * 2 end
  CRC[byte] = crc
end

-- `data` is a string, and `at` counts from 0.
local function is_header(data, at)
  local crc, bytes = 0xFFFF, {data:byte(at + 1, at + HEADER)}
  if #bytes < HEADER or bytes[1] * 256 + bytes[2] < HEADER - 2 then return false end
  for index = 1, 8 do crc = xor(crc % 256 * 256, CRC[xor(math.floor(crc / 256), bytes[index])]) end
  return crc == bytes[9] * 256 + bytes[10]
end

local function next_header(data, from)
  for at = from, #data - HEADER do
    if ALE_TYPES[data:byte(at + 8)] and is_header(data, at) then return at end
  end
end

-- The first pass follows each session's version, and notes it by frame for later passes.
local by_connection, by_session, by_frame
function euroradio.init() by_connection, by_session, by_frame = {}, {}, {} end

local function session_of(pinfo, payload)
  local from_train = payload:range(0, 1):uint() >= 128
  local train = tostring(pinfo.src) .. ":" .. pinfo.src_port
  local track = tostring(pinfo.dst) .. ":" .. pinfo.dst_port
  if not from_train then train, track = track, train end
  local session = by_connection[train .. " " .. track]
  if from_train and payload:len() >= 10 then
    local key = payload:bitfield(50, 24) .. " " .. track -- NID_ENGINE
    session = payload:range(0, 1):uint() == 155 and {} or by_session[key] or session or {}
    by_session[key] = session
  end
  by_connection[train .. " " .. track] = session or {}
  return by_connection[train .. " " .. track]
end

local function dissect_payload(payload, pinfo, root)
  local place = pinfo.number .. " " .. payload:bytes():tohex()
  if pinfo.visited and by_frame[place] then
    return (dissect_message(payload, by_frame[place], root))
  end
  local session, nid = session_of(pinfo, payload), payload:range(0, 1):uint()
  by_frame[place] = session.version or etcs.prefs.assumed_version
  local words, highest = dissect_message(payload, by_frame[place], root)
  if nid == 32 then
    session.version = highest or session.version
  elseif nid == 159 and session.version and session.version > 33 and session.version < 48 then
    -- Towards an older on-board the RBC uses that one's language (SRS 4.0.0, 6.5.2.3).
    session.version = math.max(32, math.min(session.version, highest or 32))
  end
  return words
end

local function dissect_sapdu(range, pinfo, tree, root)
  local size, first = range:len(), range:range(0, 1)
  local mti = first:bitfield(3, 4)
  for _, name in ipairs({"ety", "mti", "direction"}) do tree:add(F[name], first) end
  local sizes = SAPDU_SIZES[mti]
  if not sizes or size < sizes[1] or size > sizes[2] then
    tree:add_proto_expert_info(unreadable, "A SaPDU of unknown type or wrong size")
    return (SAPDU_NAMES[mti] or "SaPDU") .. " (malformed)"
  end
  if mti == DI then
    local reason, sub = range:range(1, 1):uint(), range:range(2, 1):uint()
    local words = REASONS[reason .. "/" .. sub] or REASONS[reason .. "/"] or "unlisted reason"
    tree:add(F.reason, range:range(1, 1)):append_text(" (" .. words .. ")")
    tree:add(F.subreason, range:range(2, 1))
    return "DI: " .. words
  end
  if mti == AU1 or mti == AU2 then
    tree:add(F.etcs_id, range:range(1, 3))
    tree:add(F.safety_feature, range:range(4, 1))
    tree:add(F.random, range:range(5, 8))
  elseif mti == DT then
    tree:add(F.payload, range:range(1, size - 9))
  end
  if mti ~= AU1 then tree:add(F.mac, range:range(size - 8, 8)) end
  return mti == DT and dissect_payload(range:range(1, size - 9), pinfo, root) or SAPDU_NAMES[mti]
end

local HEADER_FIELDS = {
  {"length", 2}, {"version", 1}, {"application", 1}, {"sequence", 2}, {"normal", 1}, {"type", 1},
  {"checksum", 2},
}
local PREFIX_FIELDS = {
  {{"calling_type", 1}, {"calling_id", 3}, {"called_type", 1}, {"called_id", 3},
   {"class_of_service", 1}},
  {{"responding_type", 1}, {"responding_id", 3}},
}

local function dissect_packet(range, pinfo, root)
  local tree, kind, at = root:add(euroradio, range), range:range(7, 1):uint(), 0
  local function add(fields)
    for _, each in ipairs(fields) do
      tree:add(F[each[1]], range:range(at, each[2]))
      at = at + each[2]
    end
  end
  add(HEADER_FIELDS)
  if not PREFIX_SIZE[kind] or range:len() <= HEADER + PREFIX_SIZE[kind] then
    tree:add_proto_expert_info(unreadable, "An ALE packet without a SaPDU")
    return "ALE packet type " .. kind
  end
  add(PREFIX_FIELDS[kind] or {})
  return dissect_sapdu(range:range(at, range:len() - at), pinfo, tree, root)
end

function euroradio.dissector(tvb, pinfo, root)
  local data, at, said = tvb:raw(), 0, {}
  while at < #data do
    local left = #data - at
    local size = is_header(data, at) and tvb(at, 2):uint() + 2
    if (left < HEADER or (size and size > left)) and tvb:len() == tvb:reported_len() then
      pinfo.desegment_offset = at
      pinfo.desegment_len = DESEGMENT_ONE_MORE_SEGMENT
      break
    elseif size and size <= left then
      said[#said + 1] = dissect_packet(tvb(at, size), pinfo, root)
    else -- after a loss or a fault, pick up again at the next good header
      size = (next_header(data, at + 1) or #data) - at
      root:add(euroradio, tvb(at, size)):add_proto_expert_info(unreadable, "No whole ALE packet")
      said[#said + 1] = size .. " unreadable bytes"
    end
    at = at + size
  end
  if #said > 0 then
    pinfo.cols.protocol = "ETCS"
    pinfo.cols.info = table.concat(said, ", ") .. " "
    pinfo.cols.info:fence() -- TCP may call again for the rest of this segment
  end
  return #data
end

DissectorTable.get("tcp.port"):add(PORT, euroradio)

euroradio:register_heuristic("tcp", function(tvb, pinfo, root)
  if tvb:len() < HEADER or not ALE_TYPES[tvb(7, 1):uint()] then return false end
  if not is_header(tvb:raw(0, HEADER), 0) then return false end
  pinfo.conversation = euroradio
  euroradio.dissector(tvb, pinfo, root)
  return true
end)
