#include "simulate/streams.hpp"

#include <Random123/philox.h>

namespace jumpctl::core {

Stream open_stream(const StreamKey& key, std::uint64_t stage) {
  const r123::Philox4x64::ctr_type words =
      r123::Philox4x64()({{key.origin, key.state, key.sample, stage}},
                         {{key.seed, static_cast<std::uint64_t>(key.purpose)}});
  return {words[0], words[1], words[2], words[3]};
}

}  // namespace jumpctl::core
