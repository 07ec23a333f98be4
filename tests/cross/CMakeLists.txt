cmake_minimum_required(VERSION 3.16)
project(trace C)

find_package(sofo 1.1 REQUIRED)
add_executable(trace trace.c loops.c messages.c)
target_link_libraries(trace sofo::sofo)
