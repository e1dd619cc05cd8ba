"""An ETCS trackside emulator with a reference train. A test tool, never for safety use."""
