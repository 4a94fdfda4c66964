# cmake/packages.txt names the Debian packages that provide these.
set(MPI_CXX_SKIP_MPICXX ON)
find_package(MPI REQUIRED COMPONENTS CXX)
find_package(Threads REQUIRED)
find_package(Boost 1.74 REQUIRED COMPONENTS mpi serialization)
# H5Pset_file_locking came with 1.10.7, and in the 1.12 series only with 1.12.1.
find_package(HDF5 1.10.7 REQUIRED COMPONENTS C)
if(HDF5_VERSION VERSION_EQUAL 1.12.0)
  message(FATAL_ERROR "HDF5 1.12.0 lacks H5Pset_file_locking; use 1.10.7, or 1.12.1 or later.")
endif()
# Eigen's own version check accepts one major version only, so ours is made here.
find_package(Eigen3 REQUIRED NO_MODULE)
if(Eigen3_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "Eigen 3.4 or later is needed, and ${Eigen3_VERSION} was found.")
endif()
find_package(nanoflann REQUIRED)
find_package(hwy 1.0 REQUIRED)
find_package(tomlplusplus 3 REQUIRED)
find_package(nlohmann_json 3 REQUIRED)
find_package(CLI11 2 REQUIRED)
find_package(fmt 9 REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(SBML REQUIRED IMPORTED_TARGET libsbml>=5.18)
pkg_check_modules(UTF8PROC REQUIRED IMPORTED_TARGET libutf8proc)
# Without SimGrid there is no jumpctl-replay, and all else works.
pkg_check_modules(SIMGRID IMPORTED_TARGET simgrid>=3.32)
find_path(RANDOM123_INCLUDE_DIR Random123/philox.h REQUIRED)
find_path(XXHASH_INCLUDE_DIR xxhash.h REQUIRED)

# SUNDIALS' own CMake package looks for PETSc, hypre and OpenMP if it was built with them, and CVODE
# needs none. Its library holds the serial vector and the dense solver. Version 7 adds a core library.
find_path(CVODE_INCLUDE_DIR cvode/cvode.h REQUIRED)
if(NOT EXISTS ${CVODE_INCLUDE_DIR}/sundials/sundials_context.h)
  message(FATAL_ERROR "SUNDIALS 6 or later is needed.")
endif()
find_library(CVODE_LIBRARY sundials_cvode REQUIRED)
add_library(cvode INTERFACE IMPORTED)
target_include_directories(cvode INTERFACE ${CVODE_INCLUDE_DIR})
target_link_libraries(cvode INTERFACE ${CVODE_LIBRARY})
if(EXISTS ${CVODE_INCLUDE_DIR}/sundials/sundials_core.h)
  find_library(SUNDIALS_CORE_LIBRARY sundials_core REQUIRED)
  # Where SUNDIALS 7 was built with MPI, all its headers include mpi.h.
  target_link_libraries(cvode INTERFACE ${SUNDIALS_CORE_LIBRARY} MPI::MPI_CXX)
endif()
