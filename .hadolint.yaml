# Debian drops a package's old versions, so pinning them would break the build.
ignored: [DL3008]
