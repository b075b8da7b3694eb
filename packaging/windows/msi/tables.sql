-- What wixl cannot write. Each statement is one line, in the SQL of Windows Installer.

-- The folder is added to the end of the computer's PATH, and taken out again.
CREATE TABLE `Environment` (`Environment` CHAR(72) NOT NULL, `Name` CHAR(255) NOT NULL LOCALIZABLE, `Value` CHAR(255) LOCALIZABLE, `Component_` CHAR(72) NOT NULL PRIMARY KEY `Environment`)
INSERT INTO `Environment` (`Environment`, `Name`, `Value`, `Component_`) VALUES ('Path', '=-*PATH', '[~];[INSTALLDIR]', 'Registration')
INSERT INTO `InstallExecuteSequence` (`Action`, `Sequence`) VALUES ('RemoveEnvironmentStrings', 3300)
INSERT INTO `InstallExecuteSequence` (`Action`, `Sequence`) VALUES ('WriteEnvironmentStrings', 5200)

-- The Start menu's shortcut carries the app's id, by which Windows finds the sender of a toast.
INSERT INTO `Shortcut` (`Shortcut`, `Directory_`, `Name`, `Component_`, `Target`) VALUES ('StartMenu', 'ProgramMenuFolder', 'Roomkey', 'Tray', '[#Tray]')
CREATE TABLE `MsiShortcutProperty` (`MsiShortcutProperty` CHAR(72) NOT NULL, `Shortcut_` CHAR(72) NOT NULL, `PropertyKey` CHAR(255) NOT NULL, `PropVariantValue` CHAR(255) NOT NULL PRIMARY KEY `MsiShortcutProperty`)
INSERT INTO `MsiShortcutProperty` (`MsiShortcutProperty`, `Shortcut_`, `PropertyKey`, `PropVariantValue`) VALUES ('AppId', 'StartMenu', 'System.AppUserModel.ID', 'dev.roomkey.app')
INSERT INTO `InstallExecuteSequence` (`Action`, `Sequence`) VALUES ('RemoveShortcuts', 3200)
INSERT INTO `InstallExecuteSequence` (`Action`, `Sequence`) VALUES ('CreateShortcuts', 4500)

-- Both actions run as the system (3072), and their failure stops nothing (64). This one is a program
-- in the package (2). It runs after the host's keys have gone, so that no browser starts it again.
INSERT INTO `CustomAction` (`Action`, `Type`, `Source`, `Target`) VALUES ('FreePrograms', 3138, 'FreePrograms', '"[INSTALLDIR]."')
INSERT INTO `InstallExecuteSequence` (`Action`, `Condition`, `Sequence`) VALUES ('FreePrograms', 'Installed', 3450)

-- This one is an installed program (18). It has the host admit the policy's extension_ids.
INSERT INTO `CustomAction` (`Action`, `Type`, `Source`, `Target`) VALUES ('AdmitExtensions', 3154, 'Program', 'extension install --machine')
INSERT INTO `InstallExecuteSequence` (`Action`, `Condition`, `Sequence`) VALUES ('AdmitExtensions', 'NOT REMOVE', 5300)
