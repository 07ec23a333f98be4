cmake_minimum_required(VERSION 3.16)
project(host C CXX)

find_package(sofo 2 QUIET)
if(sofo_FOUND)
  message(FATAL_ERROR "sofo ${sofo_VERSION} passed for version 2")
endif()
find_package(sofo 1.0 REQUIRED)

add_executable(shared host.c)
target_link_libraries(shared sofo::sofo)

add_executable(static host.c)
target_link_libraries(static sofo::static)

add_executable(batteries ${CPP_EXAMPLE})
target_compile_features(batteries PRIVATE cxx_std_17)
target_link_libraries(batteries sofo::sofo)
