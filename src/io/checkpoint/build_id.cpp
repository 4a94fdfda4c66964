#include "io/checkpoint/build_id.hpp"

#include <link.h>

#include <algorithm>
#include <cstring>
#include <span>

#include "parallel/invariant.hpp"

namespace jumpctl::core {
namespace {

std::string_view contents(const dl_phdr_info& object, const ElfW(Phdr) & segment) {
  return {reinterpret_cast<const char*>(object.dlpi_addr + segment.p_vaddr), segment.p_memsz};
}

/// An ELF note is a header, a name and a description, each padded to the segment's alignment.
std::string_view find_build_note(std::string_view notes, std::size_t alignment) {
  const auto padded = [&](std::size_t size) {
    return (size + alignment - 1) / alignment * alignment;
  };
  for (ElfW(Nhdr) header{}; notes.size() >= sizeof(header);) {
    std::memcpy(&header, notes.data(), sizeof(header));
    const std::size_t description = padded(sizeof(header) + header.n_namesz);
    if (header.n_type == NT_GNU_BUILD_ID) return notes.substr(description, header.n_descsz);
    notes.remove_prefix(std::min(notes.size(), padded(description + header.n_descsz)));
  }
  return {};
}

int search_object(dl_phdr_info* object, std::size_t /*size*/, void* found) {
  const auto own_address = reinterpret_cast<std::uintptr_t>(&search_object);
  const std::span segments(object->dlpi_phdr, object->dlpi_phnum);
  const bool is_ours = std::any_of(segments.begin(), segments.end(), [&](const auto& segment) {
    return segment.p_type == PT_LOAD &&
           own_address - (object->dlpi_addr + segment.p_vaddr) < segment.p_memsz;
  });
  if (!is_ours) return 0;
  std::string_view& id = *static_cast<std::string_view*>(found);
  for (const auto& segment : segments) {
    if (segment.p_type == PT_NOTE && id.empty())
      id = find_build_note(contents(*object, segment), std::max<std::size_t>(segment.p_align, 4));
  }
  return 1;
}

}  // namespace

std::string_view build_id() {
  std::string_view id;
  ::dl_iterate_phdr(search_object, &id);
  assert_invariant(!id.empty(), "jumpctl was linked with --build-id");
  return id;
}

}  // namespace jumpctl::core
