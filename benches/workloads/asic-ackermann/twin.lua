-- The twin of main.asic, for LuaJIT and Lua 5.4.
local function ack(m, n)
  if m == 0 then return n + 1 end
  if n == 0 then return ack(m - 1, 1) end
  return ack(m - 1, ack(m, n - 1))
end

print(ack(3, io.read("*n")))
