-- sprayd's pump guard for ArduCopter. It stops the pump when the aircraft leaves its mission,
-- starts to return or land, or disarms. It does so once each time, so that a pilot can switch
-- the pump on again. It never touches the pump of an aircraft that stays disarmed.
-- `sprayd guard JOB` writes this file with the job's pump in the next line.
local PUMP, NUMBER, OFF_US = SETTINGS

local SPRAYER, SERVO, RELAY = 1, 2, 3
local AUTO, MISSION_COMPLETE = 3, 2
local HOMEWARD = {[6] = true, [9] = true, [21] = true, [27] = true} -- RTL, LAND, SMART_RTL, AUTO_RTL
local PERIOD_MS, REPORT_EVERY = 50, 20

local was_armed, was_on_mission, last_mode = false, false, nil
local stop_owed, ticks, complained = false, 0, false

-- The output may have been given to a motor since this file was written.
local function check_output()
  local use = param:get("SERVO" .. NUMBER .. "_FUNCTION")
  local free = use == 0 or use == 22 or use == 23
  local from_radio = use == 1 or use and (use >= 51 and use <= 66 or use >= 140 and use <= 155)
  if not (free or from_radio) then error("output " .. NUMBER .. " is no pump", 0) end
end

local function stop_pump()
  if PUMP == SPRAYER then
    rc:run_aux_function(15, 0) -- the sprayer's switch, low
  elseif PUMP == SERVO then
    check_output()
    SRV_Channels:set_output_pwm_chan(NUMBER - 1, OFF_US)
  elseif PUMP == RELAY then
    relay:off(NUMBER)
  end
end

local function watch()
  local armed, mode = arming:is_armed(), vehicle:get_mode()
  local on_mission = armed and mode == AUTO and mission:state() ~= MISSION_COMPLETE
  local turned_home = armed and mode ~= last_mode and HOMEWARD[mode]
  if was_on_mission and not on_mission or turned_home or was_armed and not armed then
    stop_owed = true
  end
  was_armed, was_on_mission, last_mode = armed, on_mission, mode
  if stop_owed then
    stop_pump()
    stop_owed = false
  end

  -- The report comes last, so that a guard that cannot do its work falls silent.
  ticks = ticks % REPORT_EVERY + 1
  if ticks == 1 then
    if PUMP == SERVO then check_output() end
    gcs:send_named_float("SPRAYGRD1", PUMP * 1000000 + NUMBER * 10000 + OFF_US)
    complained = false
  end
end

local function complain(fault)
  gcs:send_text(3, "Pump guard: " .. tostring(fault))
end

-- The autopilot never again runs a script that has raised an error.
local function update()
  local ok, fault = pcall(watch)
  if not ok and not complained then
    complained = pcall(complain, fault)
  end
  return update, PERIOD_MS
end

return update()
