cmake_minimum_required(VERSION 3.16...3.27)
project(edr_ros)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME}
  msg/Acceleration.msg
  msg/Alarm.msg
  msg/IncidentState.msg
  msg/Robot.msg
  msg/BreathingRate.msg
  msg/BreathingRateDetail.msg
  msg/Ecg.msg
  msg/Event.msg
  msg/Field.msg
  msg/Motion.msg
  msg/Observation.msg
  msg/Progress.msg
  msg/Receipts.msg
  msg/Trace.msg
  msg/Triage.msg
  msg/TriageDetail.msg
  msg/TriageState.msg
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs
)

install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.pyc" EXCLUDE
)
install(FILES plugin.xml DESTINATION share/${PROJECT_NAME})

function(install_executable name module destination)
  configure_file(cmake/executable.py.in executables/${name} @ONLY)
  install(PROGRAMS ${CMAKE_CURRENT_BINARY_DIR}/executables/${name} DESTINATION ${destination})
endfunction()

foreach(node adapter bluetooth marker monitor player recorder replay simulator tak triage web)
  install_executable(${node}_node edr_ros.ros.nodes.${node}_node lib/${PROJECT_NAME})
endforeach()
install_executable(edr edr_ros.cli.main lib/${PROJECT_NAME})
install_executable(edr edr_ros.cli.main bin)

if(BUILD_TESTING)
  find_package(ament_cmake_pytest REQUIRED)
  # These need nothing beyond package.xml, or skip. `make test` runs them and all the others.
  foreach(suite ros sensors/simulation triage)
    get_filename_component(suite_name ${suite} NAME)
    ament_add_pytest_test(${suite_name} test/${suite} TIMEOUT 900)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()

# Before Lyrical, ament_python_install_package would clash with the package that holds the generated
# messages. So the sources are installed into that package, and last: from Lyrical on, it is
# ament_package that installs it, with an empty __init__.py that must not replace ours.
ament_get_python_install_dir(python_install_dir)
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${python_install_dir}/${PROJECT_NAME}
  PATTERN "__pycache__" EXCLUDE
  PATTERN "*.pyc" EXCLUDE
)
