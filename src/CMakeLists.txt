# One library for each layer. A layer links only to those below it.
function(jumpctl_layer name)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${name}/*.cpp)
  add_library(jumpctl-${name} STATIC ${sources})
  target_include_directories(jumpctl-${name} PUBLIC ${PROJECT_SOURCE_DIR}/include ${CMAKE_CURRENT_SOURCE_DIR})
  target_link_libraries(jumpctl-${name} ${ARGN})
endfunction()

jumpctl_layer(model PUBLIC fmt::fmt)

jumpctl_layer(simulate PUBLIC jumpctl-model hwy::hwy PRIVATE Boost::headers Eigen3::Eigen)
target_include_directories(jumpctl-simulate SYSTEM PRIVATE ${RANDOM123_INCLUDE_DIR})
# The kernels keep arrays of vectors, which the sizeless types of SVE and RVV do not allow.
target_compile_definitions(jumpctl-simulate PUBLIC
  "HWY_DISABLED_TARGETS=(HWY_SSSE3|HWY_SVE|HWY_SVE2|HWY_SVE_256|HWY_SVE2_128|HWY_RVV)")

jumpctl_layer(io PUBLIC jumpctl-simulate PRIVATE tomlplusplus::tomlplusplus)
