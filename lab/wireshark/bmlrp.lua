-- SPDX-License-Identifier: MIT

-- Decodes versions 1 to 3 of BMLRP's wire format, which docs/reference/wire-format.md describes:
--   wireshark -X lua_script:bmlrp.lua capture.pcap

local CONTROL_PROTOCOL, DATA_PROTOCOL = 253, 254
local HELLO, PROBE, BUNDLE, PIECE, SHARED, LAST_TRY, AHEAD = 0, 1, 2, 3, 4, 5, 6
local TYPES = {
    [HELLO] = "Hello", "Probe", "Bundle", "Piece", "Shared", "Shared, last try", "Header ahead",
}
local TO_GATEWAY = 2
local AIMS = { [0] = "a node", "open", "a gateway" }
local STATES = { [0] = "open", "closing", "closed" }
local VIEW, FAR, COSTED = 0, 5, 1
local KINDS = { [VIEW] = "view", "near", "heard", "own", "stand-in", "far" }
local MODES = { [0] = "set", "set with costs", "withdraw" }

local bmlrp = Proto("bmlrp", "Binary Multi-Level Routing Protocol")
local f = bmlrp.fields

local function field(kind, name, label, ...)
    f[name] = ProtoField[kind]("bmlrp." .. name, label, ...)
end

field("uint8", "format", "Format", base.DEC, nil, 0xf0)
field("uint8", "type", "Type", base.DEC, TYPES, 0x0f)
field("bool", "tuned", "Runs Tuned", 8, nil, 1)
field("bool", "leaf", "Does not forward", 8, nil, 2)
field("bool", "answer", "Answers a probe", 8, nil, 4)
field("ipv4", "sender", "Sender")
field("uint8", "sequence", "Sequence")
field("uint32", "interval", "Hello interval in units of 10 ms")
field("ipv4", "request", "Asks for the advertisement of")
field("uint8", "have", "Low bits of the version held", base.DEC, nil, 0x7f)
field("bool", "urgent", "Urgent", 8, nil, 0x80)
field("bool", "alarm", "Alarm", 8, nil, 0x20)
field("bool", "nearest", "Of the nearest nodes", 8, nil, 0x20)
field("bool", "patient", "Patient", 8, nil, 0x40)
field("uint8", "level", "Level", base.DEC, nil, 0x1f)
field("ipv4", "origin", "Origin")
field("ipv4", "target", "Target")
field("uint32", "hops_left", "Hops left")
field("bool", "wants", "Wants the link", 8, nil, 1)
field("bool", "asks", "Asks for an answer", 8, nil, 2)
field("bool", "missing", "Has missed a version", 8, nil, 4)
field("uint32", "ack", "Acknowledged version")
field("uint32", "version", "Version")
field("uint32", "span", "Span")
field("uint8", "kind", "Kind", base.DEC, KINDS, 0xe0)
field("uint8", "mode", "Mode", base.DEC, MODES, 0x18)
field("uint32", "hops", "Hops")
field("ipv4", "start", "Start")
field("ipv4", "entry", "Entry")
field("uint32", "cost", "Cost")
field("ipv4", "receipt", "Receipt for")
field("ipv4", "section", "Section for")
field("uint16", "number", "Number of the section")
field("bool", "prompt", "Prompt", 8, nil, 1)
field("uint32", "tail", "Bytes shared with the last full section")
field("uint16", "frame", "Frame number")
field("uint32", "piece", "Index of the piece")
field("uint32", "pieces", "Number of pieces")
field("uint8", "protocol", "Protocol of the payload")
field("uint8", "state", "State of the way", base.DEC, STATES)
field("ipv4", "gateway", "Gateway")
field("ipv4", "parent", "Next node")
field("string", "network", "Network")
field("string", "subnet", "Subnet of the ad hoc network")
field("ipv4", "source", "Source of the packets")
field("ipv4", "destination", "Destination of the packets")
field("uint8", "ttl", "TTL of the packets")
field("uint32", "identification", "Identification of the one packet")
field("uint8", "aim", "The route ends at", base.DEC, AIMS, 0x0f)
field("ipv4", "waypoint", "Waypoint")
field("uint32", "leg", "Leg")
field("uint8", "way_level", "Level of the way", base.DEC, nil, 0xf8)
field("uint8", "restarts", "Restarts")
field("ipv4", "avoid", "Avoid")
field("ipv4", "relay", "Relay")

local malformed = ProtoExpert.new("bmlrp.malformed", "Malformed BMLRP",
    expert.group.MALFORMED, expert.severity.ERROR)
bmlrp.experts = { malformed }

local function dotted(address)
    local function part(shift) return bit.band(bit.rshift(address, shift), 255) end
    return string.format("%d.%d.%d.%d", part(24), part(16), part(8), part(0))
end

local ip_source, ip_destination = Field.new("ip.src"), Field.new("ip.dst")

-- The innermost IP header's address: an ICMP error quotes one header inside another.
local function innermost(extractor)
    local found = { extractor() }
    return found[#found].range:uint()
end

local function has(flags, mask) return bit.band(flags, mask) ~= 0 end

local function expect(condition, fault)
    if not condition then error({ fault = fault }) end
end

-- Reads one field after another from `tvb`.
local Reader = {}
Reader.__index = Reader

function Reader.new(tvb) return setmetatable({ tvb = tvb, at = 0 }, Reader) end

function Reader:left() return self.tvb:len() - self.at end

function Reader:finish() expect(self:left() == 0, "bytes follow the last field") end

function Reader:take(length)
    expect(length > 0 and length <= self:left(), "the bytes end inside a field")
    self.at = self.at + length
    return self.tvb(self.at - length, length)
end

-- Shows the next `length` bytes as each of the fields given, and returns their value.
function Reader:fixed(tree, length, ...)
    local range = self:take(length)
    for _, shown in ipairs({ ... }) do tree:add(shown, range) end
    return range:uint()
end

function Reader:varint(tree, shown)
    local start, value, scale = self.at, 0, 1
    repeat
        local byte = self:take(1):uint()
        value, scale = value + byte % 128 * scale, scale * 128
        expect(value < 2 ^ 32 and self.at - start <= 5, "a number is too long")
    until byte < 128
    local range = self.tvb(start, self.at - start)
    if shown then tree:add(shown, range, value) end
    return value, range
end

-- Returns the address that a short name stands for, and the item that shows it.
function Reader:name(tree, shown, relative_to)
    local value, range = self:varint()
    local address = bit.bxor(value, relative_to) % 0x100000000
    return address, tree:add(shown, range, Address.ip(dotted(address)))
end

-- Puts all that `read` shows under one heading.
function Reader:group(tree, heading, read)
    local start = self.at
    expect(self:left() > 0, "the bytes end inside a field")
    local subtree = tree:add(self.tvb(start, 1), heading)
    local result = read(subtree)
    subtree:set_len(self.at - start)
    return result
end

-- The version of the frame or header that is being read.
local format

local function entry(tree, range, address)
    expect(address < 2 ^ 32, "an entry is no address")
    return tree:add(f.entry, range, Address.ip(dotted(address)))
end

-- These two return the number of entries. Up to format 2, a cost follows its entry.
local function old_entries(r, tree, publisher, costed)
    local count, address, item = r:varint(), nil, nil
    for _ = 1, count do
        if address then
            local gap, range = r:varint()
            address = address + gap + 1
            item = entry(tree, range, address)
        else
            address, item = r:name(tree, f.entry, publisher)
        end
        if costed then r:varint(item, f.cost) end
    end
    return count
end

local function entries(r, tree, publisher, costed)
    local shape = r:varint()
    local address, first = r:name(tree, f.entry, publisher)
    local items = { first }
    for _ = 1, math.floor(shape / 2) do
        if shape % 2 == 1 then
            local range = r:take(1)
            for place = 0, 7 do
                if has(range:uint(), 2 ^ place) then
                    table.insert(items, entry(tree, range, address + place + 1))
                end
            end
            address = address + 8
        else
            local gap, range = r:varint()
            address = address + gap + 1
            table.insert(items, entry(tree, range, address))
        end
    end
    for _, item in ipairs(costed and items or {}) do r:varint(item, f.cost) end
    return #items
end

local function run(r, tree, publisher)
    local lead = r:fixed(tree, 1, f.kind, f.mode)
    local kind, mode, hops = bit.rshift(lead, 5), bit.band(bit.rshift(lead, 3), 3), lead % 8
    expect(KINDS[kind] and MODES[mode], "unknown kind or mode of a run")
    tree:append_text(": " .. KINDS[kind] .. ", " .. MODES[mode])
    if hops == 7 then
        hops = r:varint(tree, f.hops)
    else
        tree:add(f.hops, r.tvb(r.at - 1, 1), hops)
    end
    if kind == VIEW and hops > 0 or kind == FAR then r:name(tree, f.start, publisher) end
    return (format < 3 and old_entries or entries)(r, tree, publisher, mode == COSTED)
end

local function diff(r, parent, publisher)
    return r:group(parent, "Advertisement", function(tree)
        r:fixed(tree, 4, f.version)
        local span, count = r:varint(tree, f.span), 0
        for _ = 1, span == 1 and 0 or r:varint() do
            count = count + r:group(tree, "Run", function(t) return run(r, t, publisher) end)
        end
        local summary = span == 1 and "no change"
            or string.format(span == 0 and "entries: %d" or "changes: %d", count)
        tree:append_text(": " .. summary)
        return summary
    end)
end

local function best_way(r, tree, relative_to)
    local range = r:take(1)
    local level, tried = bit.rshift(range:uint(), 3), range:uint() % 8
    tree:add(f.way_level, range)
    if tried > 0 then r:varint(tree, f.leg) else tree:add(f.leg, range, level) end
    for _ = 1, tried do r:name(tree, f.avoid, relative_to) end
end

local function detour(r, tree, relative_to)
    local range = r:take(1)
    tree:add(f.restarts, range, format < 3 and bit.rshift(range:uint(), 4) or range:uint())
    for _ = 1, format < 3 and range:uint() % 16 or 0 do r:name(tree, f.avoid, relative_to) end
end

-- Returns the waypoints as text, nearest first.
local function course(r, parent, relative_to)
    return r:group(parent, "Course", function(tree)
        local shape, names = r:varint(), {}
        for _ = 1, bit.rshift(shape, 2) do
            local address, item = r:name(tree, f.waypoint, relative_to)
            if format < 3 then r:varint(item, f.leg) else best_way(r, item, relative_to) end
            table.insert(names, 1, dotted(address))
        end
        if has(shape, 1) then detour(r, tree, relative_to) end
        for _ = 1, has(shape, 2) and r:varint() or 0 do
            local _, item = r:name(tree, f.relay, relative_to)
            r:varint(item, f.cost)
        end
        return table.concat(names, " > ")
    end)
end

local function network(r, tree)
    local start, first = r.at, r:take(1):uint()
    local length, address = first % 64, 0
    expect(first < 128 and length <= 32, "a prefix is longer than an address")
    for byte = 1, 4 do
        address = address * 256 + (byte <= math.ceil(length / 8) and r:take(1):uint() or 0)
    end
    local shown = has(first, 64) and f.subnet or f.network
    tree:add(shown, r.tvb(start, r.at - start), dotted(address) .. "/" .. length)
end

local function way(r, tree, sender)
    local shape, range = r:varint()
    expect(STATES[shape % 4], "unknown state of a way")
    tree:add(f.state, range, shape % 4)
    tree:append_text(" to " .. dotted((r:name(tree, f.gateway, sender))))
    r:name(tree, f.parent, sender)
    r:varint(tree, f.cost)
    for _ = 1, math.floor(shape / 4) do network(r, tree) end
end

local function hello(r, tree, source)
    local flags = r:fixed(tree, 1, f.tuned, f.leaf, f.answer)
    local sender = r:name(tree, f.sender, source)
    local sequence = r:fixed(tree, 1, f.sequence)
    r:varint(tree, f.interval)
    local summary = diff(r, tree, sender)
    for _ = 1, has(flags, 8) and r:varint() or 0 do
        local _, item = r:name(tree, f.request, sender)
        local have = r:take(1)
        if has(have:uint(), 128) then item:add(f.have, have) end
    end
    for _ = 1, has(flags, 16) and r:varint() or 0 do
        r:group(tree, "Way", function(t) way(r, t, sender) end)
    end
    return string.format("Hello %d, %s", sequence, summary)
end

local function message(r, tree, source)
    local first = format < 3 and r:fixed(tree, 1, f.urgent, f.patient, f.alarm, f.level)
        or r:fixed(tree, 1, f.patient, f.nearest, f.level)
    local level, about = first % 32, format >= 3 and has(first, 32) and "nearest" or "update"
    local origin = r:name(tree, f.origin, source)
    local target = r:name(tree, f.target, origin)
    r:varint(tree, f.hops_left)
    course(r, tree, target)
    local length = r:varint()
    if level > 0 then
        local body = Reader.new(r:take(length):tvb())
        local flags = body:fixed(tree, 1, f.wants, f.asks, f.missing)
        if has(flags, 8) then body:fixed(tree, 4, f.ack) end
        diff(body, tree, origin)
        body:finish()
    elseif length > 0 then
        r:take(length)
    end
    local topic = level > 0 and string.format("Level %d %s", level, about) or "Flow report"
    local summary = string.format("%s %s > %s", topic, dotted(origin), dotted(target))
    tree:set_text(summary)
    return summary
end

local function bundle(r, tree, source)
    local summaries = {}
    repeat
        local summary = r:group(tree, "Message", function(t) return message(r, t, source) end)
        table.insert(summaries, summary)
    until r:left() == 0
    return table.concat(summaries, "; ")
end

-- Returns a section's messages, or nil for a probe, and the last section that was written in full.
local function section(r, tree, full)
    local shape, range = r:varint()
    if format == 1 then return r:take(shape):tvb() end
    tree:add(f.prompt, range:range(0, 1))
    local tail, length = has(shape, 2) and r:varint(tree, f.tail), math.floor(shape / 4)
    local head = length > 0 and r:take(length) or nil
    if not tail then return head and head:tvb(), head and head:raw() or "" end
    expect(tail <= #full, "a tail is longer than the section that it is from")
    local whole = (head and head:raw() or "") .. full:sub(#full - tail + 1)
    return #whole > 0 and ByteArray.new(whole, true):tvb("Joined section") or nil, full
end

local function shared(r, tree, source)
    local receipts = r:varint()
    for _ = 1, receipts do
        local _, item = r:name(tree, f.receipt, source)
        r:fixed(item, 2, f.number)
    end
    local sections, messages, full = 0, nil, ""
    while r:left() > 0 do
        local _, item = r:name(tree, f.section, source)
        r:fixed(item, 2, f.number)
        messages, full = section(r, item, full)
        if messages then bundle(Reader.new(messages), item, source) else item:append_text(", probe") end
        sections = sections + 1
    end
    return string.format("Shared, receipts: %d, sections: %d", receipts, sections)
end

local function hello_with_riders(r, tree, source)
    local summary = hello(r, tree, source)
    return r:left() > 0 and summary .. "; " .. shared(r, tree, source) or summary
end

local function probe() return "Probe" end

-- Returns the low four bits of the first byte, and notes the format.
local function lead(r, tree, ...)
    local byte = r:fixed(tree, 1, f.format, ...)
    format = bit.rshift(byte, 4)
    expect(format >= 1 and format <= 3, "another version of the format")
    return byte % 16
end

-- Returns a summary, and the protocol number of the payload.
local function routing_header(r, tree, destination)
    local aim = lead(r, tree, f.aim)
    expect(aim == 0 or format > 1 and AIMS[aim], "unknown header type")
    local protocol = r:fixed(tree, 1, f.protocol)
    expect(protocol ~= DATA_PROTOCOL, "a routing header inside another")
    if aim ~= TO_GATEWAY then return "Route " .. course(r, tree, destination), protocol end
    local gateway = r:name(tree, f.gateway, destination)
    return "Route to gateway " .. dotted(gateway) .. ": " .. course(r, tree, gateway), protocol
end

local function ahead(r, tree, source)
    local from, to = r:name(tree, f.source, source), r:name(tree, f.destination, source)
    r:fixed(tree, 1, f.ttl)
    local only, range = r:varint()
    if only > 0 then tree:add(f.identification, range, only - 1) end
    local route = routing_header(r, tree, to)
    return string.format("Header ahead of %s > %s, %s", dotted(from), dotted(to), route)
end

-- By type, in format 1 and in the later ones.
local READERS = {
    { [HELLO] = hello, [PROBE] = probe, [BUNDLE] = bundle, [SHARED] = shared, [LAST_TRY] = shared },
    { [HELLO] = hello_with_riders, [SHARED] = shared, [AHEAD] = ahead },
}

local function whole_frame(r, tree, source, frame_type)
    local read = READERS[math.min(format, 2)][frame_type]
    expect(read, "unknown frame type")
    local summary = read(r, tree, source)
    r:finish()
    return summary
end

-- The pieces of unfinished frames, and each finished frame under the number of its last packet.
local unfinished, joined

function bmlrp.init() unfinished, joined = {}, {} end

local function piece(r, tree, source, pinfo)
    local number = r:fixed(tree, 2, f.frame)
    local index, count = r:varint(tree, f.piece), r:varint(tree, f.pieces)
    expect(index < count, "the index of a piece is past their number")
    local bytes = r:take(r:left()):raw()
    if not pinfo.visited then
        local key = table.concat({ source, innermost(ip_destination), number, count }, " ")
        local held = unfinished[key] or { found = 0 }
        held.found = held.found + (held[index + 1] and 0 or 1)
        held[index + 1], unfinished[key] = bytes, held
        if held.found == count then
            joined[pinfo.number], unfinished[key] = table.concat(held), nil
        end
    end
    local summary = string.format("Piece %d of %d", index + 1, count)
    if joined[pinfo.number] then
        local whole = Reader.new(ByteArray.new(joined[pinfo.number], true):tvb("Joined frame"))
        local subtree = tree:add(whole.tvb(), "Joined frame")
        return summary .. ": " .. whole_frame(whole, subtree, source, lead(whole, subtree, f.type))
    end
    return summary
end

local function control(r, tree, pinfo)
    local source, frame_type = innermost(ip_source), lead(r, tree, f.type)
    local summary = frame_type == PIECE and piece(r, tree, source, pinfo)
        or whole_frame(r, tree, source, frame_type)
    pinfo.cols.info = summary
    tree:append_text(", " .. summary)
end

local ip_protocols = DissectorTable.get("ip.proto")

local function data(r, tree, pinfo, root)
    local summary, protocol = routing_header(r, tree, innermost(ip_destination))
    pinfo.cols.info = summary
    tree:set_len(r.at)
    tree:append_text(", " .. summary)
    if r:left() > 0 then ip_protocols:try(protocol, r.tvb(r.at):tvb(), pinfo, root) end
end

function bmlrp.dissector(tvb, pinfo, root)
    pinfo.cols.protocol = "BMLRP"
    local tree = root:add(bmlrp, tvb())
    local read = pinfo.match_uint == DATA_PROTOCOL and data or control
    local ok, problem = pcall(read, Reader.new(tvb), tree, pinfo, root)
    if not ok then
        if type(problem) ~= "table" then error(problem, 0) end
        pinfo.cols.info = "Malformed: " .. problem.fault
        tree:add_proto_expert_info(malformed, "Malformed BMLRP: " .. problem.fault)
    end
    return tvb:len()
end

ip_protocols:add(CONTROL_PROTOCOL, bmlrp)
ip_protocols:add(DATA_PROTOCOL, bmlrp)
