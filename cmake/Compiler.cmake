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

# A checkpoint's unfinished jobs are tied to the build that computed them.
add_link_options(LINKER:--build-id)

# Parsing headers and instantiating the same templates is most of the compiler's work, and of
# clang-tidy's, so the files of a layer are compiled as one. -DCMAKE_UNITY_BUILD=OFF compiles each
# alone, which makes a rebuild after a small change quicker.
option(CMAKE_UNITY_BUILD "Compile the files of each layer as one" ON)
set(CMAKE_UNITY_BUILD_BATCH_SIZE 0)
