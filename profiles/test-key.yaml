# The bundled test key, valid for any engine and any RBC or RIU. It is public: it protects nothing.
format: 1
keys:
  - kmac: "0123456789abcdef 23456789abcdef01 456789abcdef0123"
