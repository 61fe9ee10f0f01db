cmake_minimum_required(VERSION 3.21)
project(plan_case1 LANGUAGES CXX)

find_package(hadr REQUIRED)

add_executable(plan_case1 plan_case1.cpp)
target_link_libraries(plan_case1 PRIVATE hadr::hadr)
