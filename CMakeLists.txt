cmake_minimum_required(VERSION 3.21)

file(STRINGS python/hadr/__init__.py version_line REGEX "^__version__ = ")
string(REGEX MATCH "[0-9]+(\\.[0-9]+)*" version "${version_line}")
project(hadr VERSION ${version} LANGUAGES CXX)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS python/hadr/__init__.py)

option(HADR_PYTHON "Build the Python module" OFF)
option(HADR_TESTS "Build the C++ tests" OFF)
option(HADR_WERROR "Treat warnings as errors" OFF)
set(HADR_SANITIZE "" CACHE STRING "Sanitizers to build with: 'address,undefined' or 'thread'")

if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES AND PROJECT_IS_TOP_LEVEL)
  set(CMAKE_BUILD_TYPE Release)
endif()

include(cmake/Compiler.cmake)
include(cmake/Dependencies.cmake)
if(HADR_PYTHON AND CMAKE_SYSTEM_NAME STREQUAL "Linux" AND CLP_LIBRARY MATCHES "\\.so$")
  include(cmake/PrivateClp.cmake)
endif()

# The C++ tests link these objects, so that they can reach what the library hides.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(hadr_objects OBJECT ${sources})
target_include_directories(hadr_objects PUBLIC cpp/include cpp/src)
target_compile_definitions(hadr_objects PUBLIC HADR_BUILDING)
target_link_libraries(hadr_objects PUBLIC hadr_dependencies)

add_library(hadr SHARED)
add_library(hadr::hadr ALIAS hadr)
target_link_libraries(hadr PRIVATE hadr_objects)
target_compile_features(hadr PUBLIC cxx_std_20)
target_include_directories(hadr PUBLIC $<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/cpp/include>
                                       $<INSTALL_INTERFACE:include>)
set_target_properties(hadr PROPERTIES LIBRARY_OUTPUT_DIRECTORY lib INSTALL_RPATH ${own_folder}
                                      INSTALL_RPATH_USE_LINK_PATH ON)
include(cmake/Package.cmake)
if(WIN32)
  include(cmake/Windows.cmake)
endif()

if(HADR_PYTHON)
  include(cmake/PythonModule.cmake)
endif()

if(HADR_TESTS)
  file(GLOB tests CONFIGURE_DEPENDS cpp/tests/*.cpp)
  add_executable(hadr_tests ${tests})
  target_compile_options(hadr_tests PRIVATE $<${gcc_like}:-O0>) # the time is spent in the library
  target_include_directories(hadr_tests SYSTEM PRIVATE ${DOCTEST_INCLUDE})
  target_link_libraries(hadr_tests PRIVATE hadr_objects)
endif()
