-- The twin of main.asic, for LuaJIT and Lua 5.4.
local count = 0
for k = io.read("*n"), 1, -1 do
  local x, sum = k, 0
  while x ~= 0 do x, sum = math.floor(x / 5), sum + x % 5 end
  if k % sum == 0 then count = count + 1 end
end
print(count)
