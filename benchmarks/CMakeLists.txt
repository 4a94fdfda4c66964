find_package(benchmark REQUIRED)

add_executable(kernel-benchmarks kernels.cpp)
target_link_libraries(kernel-benchmarks PRIVATE jumpctl-io benchmark::benchmark)
target_compile_definitions(kernel-benchmarks PRIVATE JUMPCTL_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")

# The yardstick is built as its author would build it, for this very machine.
add_executable(scalar-ssa scalar_ssa.cpp)
set_target_properties(scalar-ssa PROPERTIES COMPILE_OPTIONS "-O3;-march=native")
