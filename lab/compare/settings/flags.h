// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_FLAGS_H
#define BMLRP_COMPARE_FLAGS_H

#include <cstdint>
#include <map>
#include <optional>
#include <set>
#include <string>
#include <vector>

namespace compare
{

/**
 * The command line, with checked access to each flag's value.
 *
 * ns3::CommandLine prints the help, so that tools which read it keep working. It does not read
 * the values, since it cuts text at a space and takes "5x" for 5. Faults throw runtime_error.
 */
class Flags
{
  public:
    /// Reads the arguments and applies ns-3's attributes and globals. Exits after any help.
    Flags(int argc, char* argv[]);

    /// Whether the flag has a value other than its default.
    bool Given(const std::string& name) const;
    /// The flag's text.
    const std::string& Text(const std::string& name) const;
    /// The flag's text, which must be one of `choices`.
    std::string Choice(const std::string& name, const std::vector<std::string>& choices) const;
    /// The same, or `automatic` if the flag is "auto".
    std::string Choice(const std::string& name,
                       const std::vector<std::string>& choices,
                       const std::string& automatic) const;
    /// A file name, or the empty text for "none".
    std::string Path(const std::string& name) const;
    /// A truth value, unless the flag is "auto".
    std::optional<bool> Switch(const std::string& name) const;
    /// A number in the closed range, unless the flag is "auto".
    std::optional<double> Number(const std::string& name, double least, double most) const;
    /// A whole number in the closed range, which may be written as 50.0, unless the flag is "auto".
    std::optional<uint32_t> Whole(const std::string& name, uint32_t least, uint32_t most) const;
    /// The ns-3 attributes and globals that were set, as name=value joined by spaces.
    const std::string& Attributes() const;
    /// Their names.
    const std::set<std::string>& AttributeNames() const;

  private:
    /// Hands a flag that is not this program's to ns-3.
    void SetInNs3(const std::string& name, const std::string& value);

    std::map<std::string, std::string> m_values; ///< The text of every flag of this program.
    std::string m_attributes;                    ///< See Attributes().
    std::set<std::string> m_attributeNames;      ///< See AttributeNames().
};

/// Refuses those of the flags `names` that are given, since `circumstance` makes them void.
void RefuseVoid(const Flags& flags,
                const std::vector<std::string>& names,
                const std::string& circumstance);

/// Says why ns-3 refused to set `name`.
[[noreturn]] void ExplainRefusal(const std::string& name, const std::string& value);

} // namespace compare

#endif
