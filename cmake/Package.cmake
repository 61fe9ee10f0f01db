# Installs the library and its headers for `find_package(hadr)`. The wheel has the same layout.

include(CMakePackageConfigHelpers)
write_basic_package_version_file(hadrConfigVersion.cmake COMPATIBILITY SameMajorVersion)

install(TARGETS hadr EXPORT hadr LIBRARY DESTINATION lib ARCHIVE DESTINATION lib RUNTIME DESTINATION bin)
install(DIRECTORY cpp/include/hadr DESTINATION include)
install(EXPORT hadr NAMESPACE hadr:: FILE hadrConfig.cmake DESTINATION lib/cmake/hadr)
install(FILES ${PROJECT_BINARY_DIR}/hadrConfigVersion.cmake DESTINATION lib/cmake/hadr)
