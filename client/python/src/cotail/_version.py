# Cotail's one version. It stands here so that the pure client installs from its own folder, and
# CMakeLists.txt reads it for the programs, the libraries and the packages.
VERSION = "0.2.0"
