// SPDX-License-Identifier: MIT

#ifndef BMLRP_COMPARE_UNUSED_H
#define BMLRP_COMPARE_UNUSED_H

#include "options.h"

#include "ns3/type-id.h"

#include <memory>

namespace compare
{

/**
 * Finds the attributes on the command line whose classes the run never creates. They are no fault,
 * since a sweep over protocols, radios or channels gives every run the same attributes.
 */
class UnusedAttributes
{
  public:
    /// Notes from now on which of those classes are created.
    explicit UnusedAttributes(const Options& options);

    /// Warns of routing protocols, rate managers and channel models, which a built world has all
    /// of.
    void WarnAfterSetUp();
    /// Warns of the rest, such as sockets, which may be created at any time.
    void WarnAfterRun();

  private:
    /// An attribute on the command line.
    struct Watched
    {
        std::string name;              ///< In full.
        ns3::TypeId type;              ///< Its class.
        std::shared_ptr<bool> settled; ///< Whether that has been created or warned of.
    };

    /// Warns of the classes that derive from `base`, or of all.
    void Warn(std::optional<ns3::TypeId> base);

    std::vector<Watched> m_watched; ///< In the order of their names.
};

} // namespace compare

#endif
