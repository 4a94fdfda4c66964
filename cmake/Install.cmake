include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/jumpctl)
install(TARGETS jumpctl-cli)
install(TARGETS jumpctl-library EXPORT jumpctl FILE_SET HEADERS INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(EXPORT jumpctl NAMESPACE jumpctl:: FILE jumpctl-config.cmake DESTINATION ${package_dir})
write_basic_package_version_file(jumpctl-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/jumpctl-config-version.cmake DESTINATION ${package_dir})

install(DIRECTORY examples DESTINATION ${CMAKE_INSTALL_DATADIR}/jumpctl)
install(DIRECTORY jobs/cluster DESTINATION ${CMAKE_INSTALL_DATADIR}/jumpctl/jobs
        USE_SOURCE_PERMISSIONS PATTERN __pycache__ EXCLUDE)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR})
install(FILES packaging/jumpctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The jumpctl project")
set(CPACK_PACKAGE_DESCRIPTION "Computes and evaluates control policies for reaction networks, \
epidemics, populations and queues, on one core or over MPI.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_DEPENDS openmpi-bin)
include(CPack)
