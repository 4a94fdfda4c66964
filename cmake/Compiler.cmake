set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_EXTENSIONS OFF)
if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "" FORCE)
endif()

# Partial designated initialisers are this project's idiom for defaults.
add_compile_options(-Wall -Wextra -Wpedantic -Wshadow -Wconversion -Wno-missing-field-initializers)

# Only the code decides what is fused, so that AVX2 and AVX-512 give the same bits. There is no
# -march=native: the kernels choose their instruction set at run time.
add_compile_options(-ffp-contract=off -fno-math-errno)
