find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

file(GLOB_RECURSE sources CONFIGURE_DEPENDS *_test.cpp)
add_executable(unit-tests ${sources} support.cpp)
target_include_directories(unit-tests PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_libraries(unit-tests PRIVATE jumpctl::jumpctl jumpctl-operations Eigen3::Eigen GTest::gtest_main rapidcheck)
target_compile_definitions(unit-tests PRIVATE JUMPCTL_EXAMPLES="${PROJECT_SOURCE_DIR}/examples")
target_compile_options(unit-tests PRIVATE $<$<CONFIG:Release>:-O0>)
gtest_discover_tests(unit-tests DISCOVERY_MODE PRE_TEST NO_PRETTY_VALUES
  PROPERTIES ENVIRONMENT "RC_PARAMS=seed=1" TIMEOUT 300)

# tests/fuzz/run.sh builds these with Clang. They are named here for the linters.
file(GLOB fuzzers CONFIGURE_DEPENDS fuzz/*_fuzzer.cpp)
add_library(fuzzers OBJECT EXCLUDE_FROM_ALL ${fuzzers})
target_link_libraries(fuzzers PRIVATE jumpctl-io)
set_target_properties(fuzzers PROPERTIES UNITY_BUILD OFF)

set(JUMPCTL_SHARED ${PROJECT_SOURCE_DIR}/../shared CACHE PATH
  "The folder with others' test data, dsmts/ and sbml/. Their tests are skipped without it.")

# The program as users meet it. Debian's Python is the one that has Debian's h5py.
find_program(JUMPCTL_PYTHON python3 HINTS /usr/bin REQUIRED)
file(GLOB scripts CONFIGURE_DEPENDS program/test_*.py)
foreach(script ${scripts})
  cmake_path(GET script STEM name)
  add_test(NAME program.${name} COMMAND ${JUMPCTL_PYTHON} -B -m pytest -q ${script})
  set_tests_properties(program.${name} PROPERTIES
    ENVIRONMENT "JUMPCTL=$<TARGET_FILE:jumpctl-cli>;JUMPCTL_SHARED=${JUMPCTL_SHARED}"
    SKIP_REGULAR_EXPRESSION "\n[0-9]+ skipped in" LABELS program TIMEOUT 1800)
endforeach()
# These keep two ranks busy. The slowest start first, so that no core is left idle at the end.
set_tests_properties(program.test_fitted program.test_paper program.test_ranks
  PROPERTIES PROCESSORS 2 COST 2)
set_tests_properties(program.test_checkpoints program.test_report PROPERTIES COST 1)
