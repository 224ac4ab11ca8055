// SPDX-License-Identifier: MIT

#include "library.h"

#include "../../meter/text.h"
#include "options.h"

#include "ns3/ipv4-routing-protocol.h"

#include <algorithm>
#include <dlfcn.h>
#include <filesystem>
#include <fstream>
#include <link.h>
#include <sstream>
#include <stdexcept>

namespace compare
{

namespace
{

namespace fs = std::filesystem;
using ns3::TypeId;
using std::runtime_error;

/// The file of ns-3's core that this process runs; empty in a static build.
fs::path
CoreLibrary()
{
    std::string found;
    const auto note = [](dl_phdr_info* library, size_t, void* result) {
        const std::string name = fs::path(library->dlpi_name).filename();
        const bool isCore = name.rfind("libns3", 0) == 0 && name.find("-core") != std::string::npos;
        *static_cast<std::string*>(result) = isCore ? library->dlpi_name : "";
        return isCore ? 1 : 0;
    };
    dl_iterate_phdr(note, &found);
    return found;
}

std::string
Contents(const fs::path& path)
{
    std::ostringstream bytes;
    bytes << std::ifstream(path, std::ios::binary).rdbuf();
    return bytes.str();
}

/// A second ns-3 in one process would abort it, for its types exist already.
void
RefuseOtherCore(const fs::path& library)
{
    const std::string bytes = Contents(library);
    const std::string start("\0libns3", 7);
    const std::string ours = CoreLibrary().filename();
    for (size_t at = bytes.find(start); at != std::string::npos; at = bytes.find(start, at + 1))
    {
        const std::string needed = bytes.c_str() + at + 1;
        if (needed.find("-core") != std::string::npos && !ours.empty() && needed != ours)
        {
            throw runtime_error(library.string() + " was built for " + Quote(needed) +
                                ", and this program for " + Quote(ours) +
                                "; build both against one ns-3");
        }
    }
}

std::string
Open(const fs::path& library)
{
    RefuseOtherCore(library);
    if (!dlopen(library.c_str(), RTLD_NOW | RTLD_GLOBAL))
    {
        throw runtime_error(std::string("cannot load ") + dlerror());
    }
    return library;
}

/// The libraries beside ns-3's core that are of the same version and profile.
std::set<fs::path>
Modules()
{
    const fs::path core = CoreLibrary();
    if (core.empty())
    {
        return {};
    }
    const std::string file = core.filename();
    const std::string before = file.substr(0, file.find("core"));
    const std::string after = file.substr(file.find("core") + 4);
    std::set<fs::path> modules;
    for (const auto& entry : fs::directory_iterator(core.parent_path()))
    {
        const std::string other = entry.path().filename();
        if (other.rfind(before, 0) == 0 && other.size() > after.size() &&
            other.compare(other.size() - after.size(), after.size(), after) == 0 &&
            other.find("-test" + after) == std::string::npos)
        {
            modules.insert(entry.path());
        }
    }
    return modules;
}

/// Loads modules until one brings the type, and returns that one.
std::optional<std::string>
LoadModuleOf(const std::string& name)
{
    // First those that spell it out, which an optimised library need not do.
    for (const bool any : {false, true})
    {
        for (const fs::path& module : Modules())
        {
            TypeId type;
            if ((any || Contents(module).find(name) != std::string::npos) &&
                dlopen(module.c_str(), RTLD_NOW | RTLD_GLOBAL) &&
                TypeId::LookupByNameFailSafe(name, &type))
            {
                return module;
            }
        }
    }
    return std::nullopt;
}

bool
IsProtocol(TypeId type)
{
    return type.IsChildOf(ns3::Ipv4RoutingProtocol::GetTypeId()) && type.HasConstructor();
}

[[noreturn]] void
RefuseUnknown(const std::string& name)
{
    std::string known;
    for (uint16_t i = 0; i < TypeId::GetRegisteredN(); ++i)
    {
        if (const TypeId type = TypeId::GetRegistered(i); IsProtocol(type))
        {
            known += (known.empty() ? "" : ", ") + type.GetName();
        }
    }
    throw runtime_error("--protocol: no library has the type " + Quote(name) +
                        "; name yours with --load, and register the type with "
                        "NS_OBJECT_ENSURE_REGISTERED. Loaded: " +
                        known);
}

} // namespace

bool
IsTypeName(const std::string& protocol)
{
    return protocol.find("::") != std::string::npos;
}

std::vector<std::string>
LoadLibraries(const std::string& load, const std::string& protocol)
{
    std::vector<std::string> loaded;
    if (!load.empty())
    {
        loaded.push_back(Open(fs::absolute(load)));
    }
    if (!IsTypeName(protocol))
    {
        return loaded;
    }
    TypeId type;
    if (!TypeId::LookupByNameFailSafe(protocol, &type))
    {
        if (const auto module = LoadModuleOf(protocol))
        {
            loaded.push_back(*module);
        }
        if (!TypeId::LookupByNameFailSafe(protocol, &type))
        {
            RefuseUnknown(protocol);
        }
    }
    if (!IsProtocol(type))
    {
        throw runtime_error("--protocol: the TypeId " + Quote(protocol) +
                            " needs SetParent<Ipv4RoutingProtocol>() and AddConstructor()");
    }
    return loaded;
}

} // namespace compare
