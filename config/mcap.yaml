# For `ros2 bag record`. A kill loses the chunk that is still open, so keep chunks small.
chunkSize: 1024
compression: Zstd
compressionLevel: Fastest
