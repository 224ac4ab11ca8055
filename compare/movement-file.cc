// SPDX-License-Identifier: MIT

#include "movement-file.h"

#include "text.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>
#include <stdexcept>

namespace compare
{
namespace
{

using ns3::Vector;
using std::runtime_error;
using Words = std::vector<std::string>;

bool
StartsWith(const std::string& text, const std::string& prefix)
{
    return text.compare(0, prefix.size(), prefix) == 0;
}

/// Narrows UTF-16, in which only comments may hold more than ASCII.
std::string
FromUtf16(const std::string& bytes, bool bigEndian)
{
    if (bytes.size() % 2 != 0)
    {
        throw runtime_error("it is UTF-16 that was cut short");
    }
    std::string text;
    for (size_t i = 2; i < bytes.size(); i += 2)
    {
        text += bytes[i + !bigEndian] == 0 ? bytes[i + bigEndian] : '?';
    }
    return text;
}

/// The file's text, without a byte-order mark, each line ended by one line feed.
std::string
ReadText(const std::string& path)
{
    std::ifstream file(path, std::ios::binary);
    if (!file || std::filesystem::is_directory(path))
    {
        throw runtime_error(std::strerror(file ? EISDIR : errno));
    }
    std::string bytes(std::istreambuf_iterator<char>(file), {});
    if (StartsWith(bytes, "\x1f\x8b"))
    {
        throw runtime_error("it is compressed; unpack it with gunzip");
    }
    if (StartsWith(bytes, "\xff\xfe") || StartsWith(bytes, "\xfe\xff"))
    {
        bytes = FromUtf16(bytes, bytes[0] == '\xfe');
    }
    if (bytes.find('\0') != std::string::npos)
    {
        throw runtime_error("it is not text in UTF-8, or in UTF-16 with a byte-order mark");
    }
    std::string text;
    for (size_t i = StartsWith(bytes, "\xef\xbb\xbf") ? 3 : 0; i < bytes.size(); ++i)
    {
        if (bytes[i] != '\r' || bytes[i + 1] != '\n')
        {
            text += bytes[i] == '\r' ? '\n' : bytes[i];
        }
    }
    return text;
}

/// A line's words, without its comment, its quotes and a closing semicolon.
Words
Split(std::string line)
{
    line = line.substr(0, line.find('#'));
    line.erase(line.find_last_not_of("; \t") + 1);
    if (std::count(line.begin(), line.end(), '"') % 2 != 0)
    {
        throw runtime_error("a quote is not closed");
    }
    std::replace(line.begin(), line.end(), '"', ' ');
    std::istringstream stream(line);
    Words words;
    for (std::string word; stream >> word;)
    {
        words.push_back(word);
    }
    return words;
}

double
Number(const std::string& word, const std::string& what, double least = -1e9)
{
    const auto number = ParseNumber(word);
    if (!number)
    {
        throw runtime_error("the " + what + " " + Quote(word) + " is not a number");
    }
    if (*number < least || *number > 1e9)
    {
        throw runtime_error("the " + what + " " + word + " is not between " + FormatNumber(least) +
                            " and 1e9");
    }
    return *number;
}

/// Collects the statements of an ns-2 file, which may come in any order.
class Ns2Script
{
  public:
    /// Takes one line.
    void Add(Words words)
    {
        std::optional<double> time;
        if (words.size() > 3 && (words[0] == "$ns_" || words[0] == "$ns") && words[1] == "at")
        {
            time = Number(words[2], "time", 0);
            words.erase(words.begin(), words.begin() + 3);
        }
        // ns-2's setdest tool also writes down shortest paths, for its "god" object.
        if (words[0] == "$god_" || (words.size() > 1 && words[0] == "set" && words[1] == "god_"))
        {
            return;
        }
        if (words.size() == 5 && words[1] == "setdest" && time)
        {
            const Point target{Number(words[2], "x"), Number(words[3], "y"), std::nullopt};
            NodeNamed(words[0]).orders.push_back({*time, target, Number(words[4], "speed", 0)});
            return;
        }
        const Words axes{"X_", "Y_", "Z_"};
        if (words.size() != 4 || words[1] != "set" ||
            std::count(axes.begin(), axes.end(), words[2]) == 0)
        {
            throw runtime_error(
                R"(expected '$node_(N) set X_ x' or '$ns_ at T "$node_(N) setdest x y speed"')");
        }
        Node& node = NodeNamed(words[0]);
        if (time)
        {
            node.orders.push_back({*time, {}, std::nullopt});
        }
        Point& point = time ? node.orders.back().target : node.start;
        point[words[2][0] - 'X'] = Number(words[3], "coordinate");
    }

    /// Carries the statements out.
    Movement Play()
    {
        Movement movement;
        for (Node& node : m_nodes)
        {
            if (!node.start[0] || !node.start[1])
            {
                const std::string name = "$node_(" + std::to_string(movement.size()) + ")";
                throw runtime_error("no line says '" + name + " set " +
                                    (node.start[0] ? "Y_" : "X_") +
                                    " ...'; every node from 0 up needs a first position");
            }
            std::stable_sort(node.orders.begin(),
                             node.orders.end(),
                             [](const Order& a, const Order& b) { return a.time < b.time; });
            Track track(Over(node.start, Vector()));
            for (const Order& order : node.orders)
            {
                const Vector target = Over(order.target, track.At(order.time));
                if (order.speed)
                {
                    track.Travel(order.time, target, *order.speed);
                }
                else
                {
                    track.Place(order.time, target);
                }
            }
            movement.push_back(track);
        }
        return movement;
    }

  private:
    /// Those coordinates that a statement gives.
    using Point = std::array<std::optional<double>, 3>;

    /// A timed statement.
    struct Order
    {
        double time;                 ///< When.
        Point target;                ///< Where to.
        std::optional<double> speed; ///< None for a jump.
    };

    /// All that is said of one node.
    struct Node
    {
        Point start;               ///< The first position.
        std::vector<Order> orders; ///< In the file's order.
    };

    /// Completes `point` from `rest`.
    static Vector Over(const Point& point, const Vector& rest)
    {
        return {point[0].value_or(rest.x), point[1].value_or(rest.y), point[2].value_or(rest.z)};
    }

    /// The node that a word such as $node_(7) names.
    Node& NodeNamed(const std::string& word)
    {
        const size_t open = word.find('(');
        const bool shaped = word[0] == '$' && open != std::string::npos && word.back() == ')';
        const auto number =
            ParseNumber(shaped ? word.substr(open + 1, word.size() - open - 2) : "");
        if (!number || *number != std::floor(*number) || *number < 0 || *number >= MAX_NODES)
        {
            throw runtime_error(Quote(word) + " is not a node from $node_(0) to $node_(" +
                                std::to_string(MAX_NODES - 1) + ")");
        }
        const auto index = static_cast<size_t>(*number);
        m_nodes.resize(std::max(m_nodes.size(), index + 1));
        return m_nodes[index];
    }

    std::vector<Node> m_nodes; ///< By number.
};

/// One node's line of a BonnMotion file: waypoints of a time and `dimensions` coordinates each.
Track
ReadWaypoints(const Words& words, size_t dimensions)
{
    if (words.size() % (dimensions + 1) != 0)
    {
        throw runtime_error(std::string("expected waypoints as 'time x y") +
                            (dimensions == 3 ? " z" : "") + "', but the last is incomplete");
    }
    const auto position = [&](size_t i) {
        const double z = dimensions == 3 ? Number(words[i + 3], "z") : 0;
        return Vector{Number(words[i + 1], "x"), Number(words[i + 2], "y"), z};
    };
    double before = Number(words[0], "time", 0);
    Track track(position(0));
    for (size_t i = dimensions + 1; i < words.size(); i += dimensions + 1)
    {
        const double time = Number(words[i], "time", before);
        const Vector target = position(i);
        if (time > before)
        {
            const double distance = ns3::CalculateDistance(track.At(before), target);
            track.Travel(before, target, distance / (time - before));
        }
        track.Place(time, target);
        before = time;
    }
    return track;
}

Movement
Parse(const std::string& text)
{
    const size_t dimensions = StartsWith(text, "#3D") ? 3 : 2;
    std::optional<bool> bonnMotion;
    Ns2Script script;
    Movement movement;
    std::istringstream lines(text);
    size_t number = 0;
    for (std::string line; std::getline(lines, line);)
    {
        ++number;
        try
        {
            const Words words = Split(line);
            if (words.empty())
            {
                continue;
            }
            bonnMotion = bonnMotion.value_or(ParseNumber(words[0]).has_value());
            if (*bonnMotion)
            {
                movement.push_back(ReadWaypoints(words, dimensions));
            }
            else
            {
                script.Add(words);
            }
        }
        catch (const runtime_error& fault)
        {
            throw runtime_error("line " + std::to_string(number) + ": " + fault.what() + ", in " +
                                Quote(line));
        }
    }
    return bonnMotion.value_or(false) ? movement : script.Play();
}

} // namespace

Movement
ReadMovementFile(const std::string& path)
{
    try
    {
        Movement movement = Parse(ReadText(path));
        if (movement.empty())
        {
            throw runtime_error("it is empty: no line places a node");
        }
        if (movement.size() < 2 || movement.size() > MAX_NODES)
        {
            throw runtime_error("a run needs 2 to " + std::to_string(MAX_NODES) +
                                " nodes, and it has " + std::to_string(movement.size()));
        }
        return movement;
    }
    catch (const runtime_error& fault)
    {
        throw runtime_error("movement file " + path + ": " + fault.what());
    }
}

} // namespace compare
