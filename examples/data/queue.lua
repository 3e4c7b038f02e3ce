#!/usr/bin/env lua
--[[ A first-in, first-out queue.
     Both ends take constant time. ]]
local Queue <const> = {}
Queue.__index = Queue

function Queue.new(...)
  local queue = setmetatable({first = 1, last = 0}, Queue)
  for _, item in ipairs {...} do
    queue:push(item)
  end
  return queue
end

function Queue:push(item)
  self.last = self.last + 1
  self[self.last] = item
end

function Queue:pop()
  if self.first > self.last then
    return nil, "the queue is empty"
  end
  local item = self[self.first]
  self[self.first] = nil -- lets the item be collected
  self.first = self.first + 1
  return item
end

local orders = Queue.new("café", 'th\u{E9}', [[water]])
for place = 1, 3 do
  print(place .. ":\t" .. orders:pop())
end
