#include "io/sbml/container.hpp"

#include <fmt/ranges.h>
#include <zip.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <memory>
#include <vector>

#include "model/diagnostics.hpp"
#include "model/limits.hpp"
#include "model/text.hpp"

namespace jumpctl::core {
namespace {

constexpr std::string_view kGzipMagic = "\x1f\x8b";
constexpr std::string_view kZipMagic = "PK\x03\x04";

using Chunk = std::array<char, 1U << 16U>;

void append_unpacked(std::string& text, const Chunk& chunk, std::size_t length,
                     const std::string& source) {
  text.append(chunk.data(), length);
  if (text.size() > limits::kFileBytes)
    refuse(source, "unpacked, the file is larger than the limit of {} MiB",
           limits::kFileBytes >> 20U);
}

std::string gunzip(std::string& bytes, const std::string& source) {
  // Added to the size of the window, this asks for a gzip header.
  constexpr int kWithGzipHeader = 16;
  z_stream stream{.next_in = reinterpret_cast<Bytef*>(bytes.data()),
                  .avail_in = static_cast<uInt>(bytes.size())};
  if (inflateInit2(&stream, MAX_WBITS + kWithGzipHeader) != Z_OK) throw std::bad_alloc();
  const std::unique_ptr<z_stream, int (*)(z_stream*)> owner(&stream, inflateEnd);
  std::string text;
  Chunk chunk{};
  for (int status = Z_OK; status != Z_STREAM_END;) {
    stream.next_out = reinterpret_cast<Bytef*>(chunk.data());
    stream.avail_out = chunk.size();
    status = inflate(&stream, Z_NO_FLUSH);
    if (status != Z_OK && status != Z_STREAM_END)
      refuse(source, "the gzip file is damaged or cut short");
    append_unpacked(text, chunk, chunk.size() - stream.avail_out, source);
    // A file may be several streams, one after another.
    const bool goes_on =
        std::string_view(bytes).substr(bytes.size() - stream.avail_in).starts_with(kGzipMagic);
    if (status == Z_STREAM_END && goes_on) status = inflateReset(&stream);
  }
  return text;
}

class ZipArchive {
 public:
  ZipArchive(const std::string& bytes, const std::string& source) : source_(source) {
    zip_source_t* buffer = zip_source_buffer_create(bytes.data(), bytes.size(), 0, nullptr);
    if (buffer == nullptr) throw std::bad_alloc();
    archive_.reset(zip_open_from_source(buffer, ZIP_RDONLY, nullptr));
    if (!archive_) {
      zip_source_free(buffer);
      refuse_damage();
    }
    const auto count = static_cast<zip_uint64_t>(zip_get_num_entries(archive_.get(), 0));
    for (zip_uint64_t i = 0; i < count; ++i) {
      const char* name = zip_get_name(archive_.get(), i, 0);
      names_.emplace_back(name != nullptr ? name : "");
    }
  }

  /// Reads the entry, or with `only_its_head` just enough to tell what it is.
  [[nodiscard]] std::string read(std::string_view name, bool only_its_head = false) const {
    const auto found = std::ranges::find(names_, name);
    if (found == names_.end()) refuse(source_, "{}", unknown_name("entry", name, names_));
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t*)> file(
        zip_fopen_index(archive_.get(), static_cast<zip_uint64_t>(found - names_.begin()), 0),
        zip_fclose);
    if (!file) refuse_damage();
    std::string text;
    Chunk chunk{};
    while (const zip_int64_t length = zip_fread(file.get(), chunk.data(), chunk.size())) {
      if (length < 0) refuse_damage();
      append_unpacked(text, chunk, static_cast<std::size_t>(length), source_);
      if (only_its_head) break;
    }
    return text;
  }

  [[nodiscard]] std::string name_of_model() const {
    std::vector<std::string> models = names_;
    std::erase_if(models, [&](const std::string& name) {
      if (name.empty() || name.starts_with("__MACOSX/")) return true;
      const std::string head = read(name, /*only_its_head=*/true);
      return head.find("<sbml ") == std::string::npos &&
             head.find("<sbml\n") == std::string::npos && head.find("<sbml\r") == std::string::npos;
    });
    if (models.empty()) refuse(source_, "the archive holds no SBML model");
    if (models.size() == 1) return models.front();
    std::vector<std::string> masters = models;
    const std::string manifest =
        std::ranges::count(names_, "manifest.xml") > 0 ? read("manifest.xml") : "";
    std::erase_if(masters, [&](const std::string& name) { return !is_master(manifest, name); });
    if (masters.size() == 1) return masters.front();
    refuse(source_, "the archive holds {} models; name one, as in {}", models.size(),
           quote(fmt::format("{}#{}", source_, models.front())));
  }

 private:
  static bool is_master(std::string_view manifest, const std::string& name) {
    const std::string plain = replace_all(replace_all(manifest, "'", "\""), "\"./", "\"");
    return std::ranges::any_of(split(plain, '<'), [&](std::string_view element) {
      return element.find(fmt::format(R"(location="{}")", name)) != std::string_view::npos &&
             element.find(R"(master="true")") != std::string_view::npos;
    });
  }

  [[noreturn]] void refuse_damage() const {
    refuse(source_, "the archive is damaged, cut short or encrypted");
  }

  const std::string& source_;
  std::unique_ptr<zip_t, void (*)(zip_t*)> archive_{nullptr, zip_discard};
  std::vector<std::string> names_;
};

}  // namespace

bool is_packed(std::string_view bytes) {
  return bytes.starts_with(kGzipMagic) || bytes.starts_with(kZipMagic);
}

std::string unpack_model(std::string bytes, const std::string& source, std::string_view entry) {
  if (bytes.starts_with(kGzipMagic)) bytes = gunzip(bytes, source);
  if (!bytes.starts_with(kZipMagic)) return bytes;
  const ZipArchive archive(bytes, source);
  return archive.read(entry.empty() ? archive.name_of_model() : std::string(entry));
}

void refuse_other_languages(std::string_view text, const std::string& source) {
  if (trim(text).starts_with('<')) return;
  bool has_petab_version = false;
  bool has_petab_files = false;
  bool is_antimony = false;
  for (std::string_view line : split(text, '\n')) {
    line = trim(line.substr(0, line.find('#')));
    // No such line is TOML, whose strings and tables have quotes or brackets.
    if (line.find_first_of("\"'") != std::string_view::npos || line.starts_with('[')) continue;
    if (line.starts_with("- ")) line = trim(line.substr(1));
    has_petab_version = has_petab_version || line.starts_with("format_version:");
    has_petab_files =
        has_petab_files || line.starts_with("sbml_files:") || line.starts_with("model_files:");
    const std::size_t arrow = std::min(line.find("->"), line.find("=>"));
    is_antimony =
        is_antimony ||
        (arrow != std::string_view::npos && line.find(';', arrow) != std::string_view::npos) ||
        (line.starts_with("model ") && line.find('=') == std::string_view::npos);
  }
  if (has_petab_version && has_petab_files) {
    refuse(source,
           "this is the YAML file of a PEtab problem. Open the SBML model that it names under "
           "'sbml_files' or 'model_files'");
  }
  if (is_antimony) {
    refuse(source,
           "this is Antimony, and not SBML. In Python, with the package antimony: "
           "antimony.loadAntimonyFile(path), then antimony.writeSBMLFile('model.xml')");
  }
}

}  // namespace jumpctl::core
