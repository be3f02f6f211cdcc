# A user's project, which finds the installed package.
cmake_minimum_required(VERSION 3.20)
project(uses_mbus LANGUAGES C CXX)
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 11)
add_compile_options(-Wall -Wextra -Wpedantic -Werror)
find_package(mbus 0.1 REQUIRED)

add_executable(as_tool as_tool.c)
target_link_libraries(as_tool mbus::mbus)
add_executable(abi abi.cpp)
target_link_libraries(abi mbus::static)
