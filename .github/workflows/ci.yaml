name: CI

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  wheels:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    container:
      image: python:3.11-bookworm
      options: --privileged  # One test makes network namespaces.
    steps:
      - uses: actions/checkout@v4
      - run: .ci/run

  colcon:
    runs-on: ubuntu-24.04
    timeout-minutes: 60
    container: ros:jazzy
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
        with:
          path: src/cscp_ros
      - name: Install the dependencies
        run: |
          apt-get update
          rosdep update --rosdistro jazzy
          rosdep install --from-paths src --ignore-src --rosdistro jazzy -y
          apt-get install -y ros-jazzy-nav2-msgs
      - name: Build and test
        run: |
          source /opt/ros/jazzy/setup.bash
          colcon build
          source install/setup.bash
          colcon test --event-handlers console_direct+
          colcon test-result --verbose
