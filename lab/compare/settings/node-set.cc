// SPDX-License-Identifier: MIT

#include "node-set.h"

#include "../../meter/text.h"

#include "ns3/random-variable-stream.h"

#include <algorithm>
#include <numeric>
#include <sstream>
#include <stdexcept>

namespace compare
{
namespace
{

const std::string LIST = "nodes:";

std::optional<uint32_t>
Whole(const std::string& text)
{
    const auto number = ParseNumber(text);
    const bool whole =
        number && *number >= 0 && *number < UINT32_MAX && *number == std::floor(*number);
    return whole ? std::optional(static_cast<uint32_t>(*number)) : std::nullopt;
}

/// Adds the nodes of a list such as "0,3,5-9". Returns whether it is one.
bool
AddListed(std::string list, const Options& o, const std::string& flag, NodeSet& set)
{
    std::replace_if(list.begin(), list.end(), [](char c) { return c == ',' || c == '+'; }, ' ');
    std::istringstream items(list);
    bool any = false;
    for (std::string item; items >> item; any = true)
    {
        const size_t dash = item.find('-');
        const auto first = Whole(item.substr(0, dash));
        const auto last = dash == std::string::npos ? first : Whole(item.substr(dash + 1));
        if (!first || !last || *last < *first)
        {
            return false;
        }
        const uint32_t from = NodeNumbered(o, *first, flag + ": ");
        const uint32_t to = NodeNumbered(o, *last, flag + ": ");
        std::fill(set.members.begin() + from, set.members.begin() + to + 1, true);
    }
    return any;
}

/// Adds as many nodes as "5" or "10%" says. Returns whether that is so many as there can be.
bool
AddDrawn(const std::string& amount, const Options& o, Draw draw, NodeSet& set)
{
    std::vector<uint32_t> nodes(o.nodes - o.gateways);
    std::iota(nodes.begin(), nodes.end(), o.gateways);
    std::optional<uint32_t> count = Whole(amount);
    if (!amount.empty() && amount.back() == '%')
    {
        const auto percent = ParseNumber(amount.substr(0, amount.size() - 1));
        if (percent && *percent >= 0 && *percent <= 100)
        {
            count = std::lround(*percent * nodes.size() / 100);
        }
    }
    if (!count || *count > nodes.size())
    {
        return false;
    }
    // Even an unused stream would renumber the protocols' own.
    const auto random = *count > 0 ? Stream(draw, 0) : nullptr;
    for (uint32_t i = 0; i < *count; ++i)
    {
        std::swap(nodes[i], nodes[i + Below(*random, nodes.size() - i)]);
        set.members[nodes[i]] = true;
    }
    return true;
}

} // namespace

uint32_t
NumberOfNode(const Options& o, uint32_t end)
{
    const auto& numbers = o.tracedNumbers;
    return numbers.empty() ? end : end < numbers.size() ? numbers[end] : numbers.back() + 1;
}

uint32_t
NodeNumbered(const Options& o, uint32_t number, const std::string& place, bool orServer)
{
    const auto& numbers = o.tracedNumbers;
    const uint32_t end =
        numbers.empty()
            ? number
            : std::lower_bound(numbers.begin(), numbers.end(), number) - numbers.begin();
    if (end >= o.nodes + (orServer && o.gateways > 0) || NumberOfNode(o, end) != number)
    {
        throw std::runtime_error(place + "the run has no node " + std::to_string(number) +
                                 "; its nodes are numbered from " +
                                 std::to_string(NumberOfNode(o, 0)) + " to " +
                                 std::to_string(NumberOfNode(o, o.nodes - 1)) +
                                 (numbers.empty() ? "" : ", without those that are never on"));
    }
    return end;
}

NodeSet
ReadNodeSet(const Flags& flags, const std::string& name, const Options& o, Draw draw)
{
    if (!flags.Given(name))
    {
        return {};
    }
    NodeSet set{flags.Text(name), std::vector<bool>(o.nodes)};
    const bool listed = set.text.rfind(LIST, 0) == 0;
    if (!(listed ? AddListed(set.text.substr(LIST.size()), o, "--" + name, set)
                 : AddDrawn(set.text, o, draw, set)))
    {
        throw std::runtime_error(
            "--" + name + " must be a count from 0 to " + std::to_string(o.nodes - o.gateways) +
            ", a share such as 10%, or a list such as nodes:0,3,5-9, not " + Quote(set.text));
    }
    return set;
}

} // namespace compare
