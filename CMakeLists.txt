cmake_minimum_required(VERSION 3.20)
project(hadr VERSION 0.1.0 LANGUAGES CXX)

option(HADR_PYTHON "Build the Python module" OFF)
option(HADR_TESTS "Build the C++ tests" OFF)
option(HADR_WERROR "Treat warnings as errors" OFF)

set(CMAKE_CXX_STANDARD 20)
set(CMAKE_CXX_STANDARD_REQUIRED ON)
set(CMAKE_CXX_VISIBILITY_PRESET hidden)
set(CMAKE_VISIBILITY_INLINES_HIDDEN ON)
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_compile_options(-Wall -Wextra $<$<BOOL:${HADR_WERROR}>:-Werror>)

find_package(Threads REQUIRED)
find_package(Boost REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(Clp REQUIRED IMPORTED_TARGET clp)
find_path(ARMADILLO_INCLUDE armadillo REQUIRED)
find_library(NLOPT_LIBRARY nlopt REQUIRED)

# The C++ tests link these objects, so that they can reach what the library hides.
file(GLOB_RECURSE sources CONFIGURE_DEPENDS cpp/src/*.cpp)
add_library(hadr_objects OBJECT ${sources})
target_include_directories(hadr_objects PUBLIC cpp/include cpp/src)
target_include_directories(hadr_objects SYSTEM PUBLIC ${ARMADILLO_INCLUDE})
target_compile_definitions(hadr_objects PUBLIC HADR_BUILDING ARMA_DONT_USE_WRAPPER ARMA_DONT_USE_BLAS
                                               ARMA_DONT_USE_LAPACK ARMA_WARN_LEVEL=0)
target_link_libraries(hadr_objects PUBLIC Boost::headers PkgConfig::Clp ${NLOPT_LIBRARY} Threads::Threads)

add_library(hadr SHARED)
target_link_libraries(hadr PRIVATE hadr_objects)
target_include_directories(hadr PUBLIC cpp/include)
install(TARGETS hadr LIBRARY DESTINATION lib)

if(HADR_PYTHON)
  find_package(Python REQUIRED COMPONENTS Interpreter Development.Module)
  find_package(pybind11 CONFIG REQUIRED)
  file(GLOB bindings CONFIGURE_DEPENDS cpp/bindings/*.cpp)
  pybind11_add_module(_core NO_EXTRAS ${bindings})
  target_compile_options(_core PRIVATE -O1) # conversions only, and far quicker to compile
  target_link_libraries(_core PRIVATE hadr)
  set_target_properties(_core PROPERTIES INSTALL_RPATH "$ORIGIN/lib")
  install(TARGETS _core LIBRARY DESTINATION .)
endif()

if(HADR_TESTS)
  find_package(doctest REQUIRED)
  file(GLOB tests CONFIGURE_DEPENDS cpp/tests/*.cpp)
  add_executable(hadr_tests ${tests})
  target_compile_options(hadr_tests PRIVATE -O0)
  target_link_libraries(hadr_tests PRIVATE hadr_objects doctest::doctest)
endif()
