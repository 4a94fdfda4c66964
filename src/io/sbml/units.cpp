#include "io/sbml/units.hpp"

#include <algorithm>
#include <cmath>

#include "model/limits.hpp"

namespace jumpctl::core {
namespace {

/// A stochastic model is not meant to have more of a species than this, since its noise would be
/// 1e-5 of the count. A file that does probably says mole and means molecules.
constexpr double kMaxPlausibleCount = 1e10;
/// Amounts below this cannot be counts of molecules, so their declared units are believed.
constexpr double kMinCountedAmount = 1e-3;

std::optional<double> molecules_in(UnitKind_t kind) {
  if (kind == UNIT_KIND_ITEM || kind == UNIT_KIND_DIMENSIONLESS) return 1;
  if (kind == UNIT_KIND_MOLE || kind == UNIT_KIND_AVOGADRO) return kAvogadro;
  return std::nullopt;
}

/// Returns nothing if the unit is missing, or does not count things.
std::optional<double> declared_molecules(const sbml::Model& model, const sbml::Species& species) {
  const std::string fallback = model.getLevel() < 3 ? "substance" : model.getSubstanceUnits();
  const std::string id = species.isSetSubstanceUnits() ? species.getSubstanceUnits() : fallback;
  const auto* definition = model.getUnitDefinition(id);
  if (definition == nullptr)
    return id == "substance" ? kAvogadro : molecules_in(UnitKind_forName(id.c_str()));
  double molecules = 1;
  for (unsigned i = 0; i < definition->getNumUnits(); ++i) {
    const auto& unit = *definition->getUnit(i);
    molecules *= std::pow(molecules_in(unit.getKind()).value_or(NAN) * unit.getMultiplier() *
                              std::pow(10.0, unit.getScale()),
                          unit.getExponentAsDouble());
  }
  return std::isnormal(molecules) && molecules > 0 ? std::optional(molecules) : std::nullopt;
}

/// The amount at the start; with `nominal`, the amount that a value of 1 would stand for.
double stated_amount(const sbml::Model& model, const sbml::Species& species, bool nominal) {
  const auto* compartment = model.getCompartment(species.getCompartment());
  const double size =
      compartment != nullptr && compartment->isSetSize() ? compartment->getSize() : 1;
  if (nominal) return species.getHasOnlySubstanceUnits() ? 1 : size;
  if (species.isSetInitialAmount()) return species.getInitialAmount();
  return species.isSetInitialConcentration() ? size * species.getInitialConcentration() : 0;
}

/// Many files say mole, or leave Level 2's default of mole, and mean molecules.
bool are_plausible(const sbml::Model& model, const std::map<std::string, double>& declared) {
  double amount = 0;
  double count = 0;
  for (const bool nominal : {false, true}) {
    for (unsigned i = 0; i < model.getNumSpecies(); ++i) {
      const sbml::Species& species = *model.getSpecies(i);
      const double molecules = declared.at(species.getId());
      const bool is_held = species.getBoundaryCondition() || species.getConstant();
      if (molecules == 1 || (is_held && model.getRateRule(species.getId()) == nullptr)) continue;
      amount = std::max(amount, stated_amount(model, species, nominal));
      count = std::max(count, molecules * stated_amount(model, species, nominal));
    }
    if (amount > 0) break;
  }
  return count <= kMaxPlausibleCount || (amount < kMinCountedAmount && count <= limits::kCount);
}

}  // namespace

std::map<std::string, double> molecules_per_unit(const sbml::Model& model,
                                                 const ImportWishes& wishes,
                                                 std::vector<std::string>& notes) {
  std::map<std::string, double> molecules;
  bool any_unknown = false;
  std::optional<double> scaled;
  for (unsigned i = 0; i < model.getNumSpecies(); ++i) {
    const std::optional<double> declared = declared_molecules(model, *model.getSpecies(i));
    molecules[model.getSpecies(i)->getId()] =
        wishes.molecules_per_unit.value_or(declared.value_or(1));
    any_unknown = any_unknown || !declared;
    if (declared.value_or(1) != 1) scaled = declared;
  }
  if (wishes.molecules_per_unit) return molecules;
  constexpr std::string_view kAdvice = "import.substance sets the molecules in one unit";
  if (any_unknown) {
    notes.push_back(fmt::format(
        "amounts whose unit is missing, or is not a number of things, are read as molecules; {}",
        kAdvice));
  }
  if (!scaled) return molecules;
  if (wishes.trust_units || are_plausible(model, molecules)) {
    notes.push_back(fmt::format(
        "amounts are scaled as the units declare, such as to {:.6g} molecules a unit; {}", *scaled,
        kAdvice));
    return molecules;
  }
  notes.push_back(fmt::format(
      "amounts are read as molecules, since the declared units, such as {:.3g} mole, would make "
      "far too many; {}",
      *scaled / kAvogadro, kAdvice));
  for (auto& [id, number] : molecules) number = 1;
  return molecules;
}

}  // namespace jumpctl::core
