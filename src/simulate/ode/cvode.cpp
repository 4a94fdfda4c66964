#include "simulate/ode/cvode.hpp"

#include <cvode/cvode.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace jumpctl::core {
namespace {

template <typename Handle>
using Owned = std::shared_ptr<std::remove_pointer_t<Handle>>;

template <typename Handle, typename Destroy>
Owned<Handle> own(Handle handle, Destroy destroy) {
  if (handle == nullptr) throw std::bad_alloc();
  return {handle, destroy};
}

void require_success(int status) {
  if (status != CV_SUCCESS) throw std::runtime_error("CVODE could not be set up");
}

/// A failure is reported through `Stepper::step`, so SUNDIALS must print nothing of its own.
Owned<SUNContext> make_context() {
  SUNContext context = nullptr;
#if SUNDIALS_VERSION_MAJOR >= 7
  require_success(SUNContext_Create(SUN_COMM_NULL, &context));
  SUNContext_ClearErrHandlers(context);
  SUNLogger logger = nullptr;
  SUNContext_GetLogger(context, &logger);
  SUNLogger_SetWarningFilename(logger, "/dev/null");
#else
  require_success(SUNContext_Create(nullptr, &context));
#endif
  return own(context, [](SUNContext owned) { SUNContext_Free(&owned); });
}

std::span<double> elements_of(N_Vector vector) {
  return {N_VGetArrayPointer(vector), static_cast<std::size_t>(N_VGetLength(vector))};
}

class Cvode final : public Stepper {
 public:
  Cvode(const OdeSystem& system, const OdeState& start)
      : system_(system),
        size_(static_cast<sunindextype>(start.y.size())),
        y_(own(N_VNew_Serial(size_, context_.get()), N_VDestroy)),
        jacobian_(own(SUNDenseMatrix(size_, size_, context_.get()), SUNMatDestroy)),
        solver_(own(SUNLinSol_Dense(y_.get(), jacobian_.get(), context_.get()), SUNLinSolFree)),
        memory_(own(CVodeCreate(CV_BDF, context_.get()), [](void* owned) { CVodeFree(&owned); })) {
    void* memory = memory_.get();
#if SUNDIALS_VERSION_MAJOR < 7
    require_success(CVodeSetErrFile(memory, nullptr));
#endif
    const std::span<double> y = elements_of(y_.get());
    std::copy(start.y.begin(), start.y.end(), y.begin());
    require_success(CVodeInit(memory, slope, start.t, y_.get()));
    // CVODE copies both vectors, so the one can carry the absolute tolerances as well.
    for (std::size_t i = 0; i < y.size(); ++i) y[i] = system.tolerance * system.scale[i];
    require_success(CVodeSVtolerances(memory, system.tolerance, y_.get()));
    require_success(CVodeSetUserData(memory, this));
    require_success(CVodeSetLinearSolver(memory, solver_.get(), jacobian_.get()));
    require_success(CVodeSetJacFn(memory, jacobian));
    require_success(CVodeSetStopTime(memory, system.end));
    // At a kink the step must shrink by many orders at once, which takes more tries than the
    // defaults of 7 and 10 allow.
    constexpr int kMaxTries = 40;
    require_success(CVodeSetMaxErrTestFails(memory, kMaxTries));
    require_success(CVodeSetMaxConvFails(memory, kMaxTries));
  }

  bool step(OdeState& state) override {
    double t = state.t;
    require_success(CVodeSetMaxStep(memory_.get(), system_.max_step));
    if (CVode(memory_.get(), system_.end, y_.get(), &t, CV_ONE_STEP) < 0) return false;
    const std::span<const double> y = elements_of(y_.get());
    state.y.assign(y.begin(), y.end());
    state.t = t;
    return true;
  }

  [[nodiscard]] std::vector<double> interpolate(double t) const override {
    require_success(CVodeGetDky(memory_.get(), t, 0, y_.get()));
    const std::span<const double> y = elements_of(y_.get());
    return {y.begin(), y.end()};
  }

 private:
  /// A positive status asks CVODE to try a shorter step.
  static int slope(double t, N_Vector y, N_Vector derivative, void* self) {
    const std::span<double> values = elements_of(derivative);
    static_cast<const Cvode*>(self)->system_.slope(elements_of(y), values, t);
    return std::isfinite(std::accumulate(values.begin(), values.end(), 0.0)) ? 0 : 1;
  }

  /// CVODE's own forward differences may straddle a kink, take the slope of its flat side, and so
  /// stall Newton's method. These are far shorter than a boundary layer, and take the steeper side.
  static int jacobian(double t, N_Vector y, N_Vector derivative, SUNMatrix matrix, void* self,
                      N_Vector moved, N_Vector forward, N_Vector backward) {
    const OdeSystem& system = static_cast<const Cvode*>(self)->system_;
    const std::span<const double> here = elements_of(derivative);
    const std::span<const double> above = elements_of(forward);
    const std::span<const double> below = elements_of(backward);
    const std::span<double> point = elements_of(moved);
    N_VScale(1, y, moved);
    for (std::size_t j = 0; j < point.size(); ++j) {
      const double original = point[j];
      const double step = system.tolerance * std::max(std::fabs(original), system.small_sizes[j]);
      point[j] = original + step;
      slope(t, moved, forward, self);
      point[j] = original - step;
      slope(t, moved, backward, self);
      point[j] = original;
      // A side on which the slope is not a number never counts as the steeper.
      const bool goes_back =
          !std::isfinite(above[j]) || std::fabs(here[j] - below[j]) > std::fabs(above[j] - here[j]);
      double* column = SUNDenseMatrix_Column(matrix, static_cast<sunindextype>(j));
      for (std::size_t i = 0; i < point.size(); ++i)
        column[i] = (goes_back ? here[i] - below[i] : above[i] - here[i]) / step;
    }
    return 0;
  }

  const OdeSystem& system_;
  sunindextype size_;
  Owned<SUNContext> context_ = make_context();
  Owned<N_Vector> y_;
  Owned<SUNMatrix> jacobian_;
  Owned<SUNLinearSolver> solver_;
  Owned<void*> memory_;
};

}  // namespace

std::unique_ptr<Stepper> make_cvode(const OdeSystem& system, const OdeState& start) {
  return std::make_unique<Cvode>(system, start);
}

}  // namespace jumpctl::core
